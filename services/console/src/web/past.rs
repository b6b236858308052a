//! Past missions.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::State;
use headland_protocol::Id;
use serde::Deserialize;
use serde_json::{Value, json};

use super::refusal::Refusal;
use super::{App, Server};
use crate::archive::Listing;

/// By then the logger has written what it heard before the console did.
const LOGGED: Duration = Duration::from_secs(3);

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

/// Fills in, from its recording, the beginning of a mission that the console has joined late.
pub(super) async fn recall(server: Arc<Server>) {
    let mut tried = None;
    loop {
        let wanted = server.desk.picture().joined_late().cloned();
        tokio::time::sleep(LOGGED).await;
        let Some(mission) = wanted.filter(|it| tried.as_ref() != Some(it)) else { continue };
        tried = Some(mission.clone());
        let archive = server.archive.clone();
        match tokio::task::spawn_blocking(move || archive.picture(&mission)).await {
            Ok(Ok(past)) => server.desk.picture().recall(past),
            Ok(Err(cause)) => tracing::info!("the console shows only what it hears: {cause}"),
            Err(cause) => tracing::warn!("the console could not read the recording: {cause}"),
        }
    }
}
