//! Past missions.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::{Query, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use headland_protocol::Id;
use headland_report::Report;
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

#[derive(Deserialize)]
pub(super) struct Wanted {
    mission: Id,
    form: Form,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Form {
    Html,
    Csv,
    Geojson,
}

/// As a file to save, so that it never runs as one of the console's own pages.
pub(super) async fn report(
    State(server): App,
    Query(Wanted { mission, form }): Query<Wanted>,
) -> Result<impl IntoResponse, Refusal> {
    let (kind, write): (_, fn(&Report) -> String) = match form {
        Form::Html => ("text/html; charset=utf-8", Report::html),
        Form::Csv => ("text/csv; charset=utf-8", Report::csv),
        Form::Geojson => ("application/geo+json", Report::geojson),
    };
    let (turn, archive) = (server.readers.turn().await?, server.archive.clone());
    let text = turn.run(move || archive.report(&mission).map(|it| write(&it))).await?;
    Ok(([(CONTENT_TYPE, kind), (CONTENT_DISPOSITION, "attachment")], text))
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
