//! The live picture and the films, behind the same addresses.
//!
//! A page asks for each live frame, and gets the next one that is painted. So nothing queues for a
//! browser that has stalled, and one that wakes up cannot take old frames for new.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::Json;
use axum::body::Bytes;
use axum::extract::{Path, Query, State};
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use headland_protocol::{Id, VehicleId};
use serde::{Deserialize, Serialize};
use tokio::sync::watch;
use tokio::time::MissedTickBehavior;

use super::refusal::Refusal;
use super::{App, Server, new_id};
use crate::film::Film;
use crate::lock;
use crate::picture::{Layout, Picture, Quad, Sample, Scene};

const FRAME: Duration = Duration::from_millis(200);
const MAX_FILMS: usize = 3;
const JSON: [(axum::http::HeaderName, &str); 1] = [(CONTENT_TYPE, "application/json")];

#[derive(Default)]
pub(super) struct Reels {
    live: watch::Sender<Bytes>,
    /// The newest first.
    films: Mutex<VecDeque<(Id, Arc<Film>)>>,
}

/// How the page finds a film.
#[derive(Debug, Serialize)]
pub(super) struct Label {
    reel: Id,
    frames: usize,
    step_s: f64,
}

impl Reels {
    pub fn keep(&self, film: Film) -> Label {
        let label =
            Label { reel: new_id(), frames: film.frames.len(), step_s: film.step.as_secs_f64() };
        let mut films = lock(&self.films);
        films.push_front((label.reel.clone(), Arc::new(film)));
        films.truncate(MAX_FILMS);
        label
    }

    fn film(&self, reel: &str) -> Result<Arc<Film>, Refusal> {
        let films = lock(&self.films);
        let film = films.iter().find(|(id, _)| id.as_str() == reel).map(|(_, it)| Arc::clone(it));
        film.ok_or(Refusal::missing("This replay has made room for others. Open it again."))
    }
}

/// One frame serves every page, and none is painted while nobody looks.
pub(super) async fn paint(server: Arc<Server>) {
    let mut ticks = tokio::time::interval(FRAME);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        ticks.tick().await;
        if server.reels.live.receiver_count() > 0 {
            let frame = server.desk.picture().frame(Some(server.tickets.issue()));
            server.reels.live.send_replace(frame.into());
        }
    }
}

pub(super) async fn live_frame(State(server): App) -> Result<impl IntoResponse, Refusal> {
    let mut frames = server.reels.live.subscribe();
    frames.changed().await.map_err(Refusal::unavailable)?;
    Ok((JSON, frames.borrow().clone()))
}

#[derive(Deserialize)]
pub(super) struct Place {
    index: usize,
}

pub(super) async fn film_frame(
    State(server): App,
    Path(reel): Path<String>,
    Query(Place { index }): Query<Place>,
) -> Result<impl IntoResponse, Refusal> {
    let frame = server.reels.film(&reel)?.frames.get(index).cloned();
    Ok((JSON, frame.ok_or(Refusal::missing("The replay has no such frame."))?))
}

pub(super) async fn scene(
    State(server): App,
    Path(reel): Path<String>,
) -> Result<Json<Scene>, Refusal> {
    let scene = look(&server, &reel, Picture::scene)?;
    scene.map(Json).ok_or(Refusal::missing("There is no mission."))
}

pub(super) async fn layout(
    State(server): App,
    Path(reel): Path<String>,
    Query(Place { index }): Query<Place>,
) -> Result<Json<Layout>, Refusal> {
    let layout = look(&server, &reel, |picture| picture.layout(index))?;
    layout.map(Json).ok_or(Refusal::missing("The mission has no such revision."))
}

pub(super) async fn ground(
    State(server): App,
    Path(reel): Path<String>,
    Query(Place { index }): Query<Place>,
) -> Result<Json<Vec<Quad>>, Refusal> {
    look(&server, &reel, |picture| Json(picture.ground(index)))
}

#[derive(Deserialize)]
pub(super) struct Span {
    vehicle: VehicleId,
    from_ms: i64,
    to_ms: i64,
}

pub(super) async fn history(
    State(server): App,
    Path(reel): Path<String>,
    Query(Span { vehicle, from_ms, to_ms }): Query<Span>,
) -> Result<Json<Vec<Sample>>, Refusal> {
    look(&server, &reel, |picture| Json(picture.history(&vehicle, from_ms, to_ms)))
}

fn look<T>(server: &Server, reel: &str, take: impl FnOnce(&Picture) -> T) -> Result<T, Refusal> {
    Ok(match reel {
        "live" => take(&server.desk.picture()),
        _ => take(&server.reels.film(reel)?.picture),
    })
}
