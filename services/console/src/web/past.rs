//! Past missions.

use axum::Json;
use axum::extract::State;
use headland_protocol::Id;
use serde::Deserialize;
use serde_json::{Value, json};

use super::App;
use super::refusal::Refusal;
use crate::archive::Listing;

#[derive(Deserialize)]
pub(super) struct Which {
    mission: Id,
}

pub(super) async fn list(State(server): App) -> Result<Json<Listing>, Refusal> {
    let archive = server.archive.clone();
    server.readers.turn().await?.run(move || archive.list().map(Json)).await
}

pub(super) async fn replay(
    State(server): App,
    Json(which): Json<Which>,
) -> Result<Json<Value>, Refusal> {
    let (turn, archive) = (server.readers.turn().await?, server.archive.clone());
    let (film, warnings) = turn.run(move || archive.film(&which.mission)).await?;
    Ok(Json(json!({ "film": server.reels.keep(film), "warnings": warnings })))
}
