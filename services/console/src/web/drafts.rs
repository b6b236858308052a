//! The steps to a new mission: survey a field, plan, rehearse, offer.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use headland_geometry::Frame;
use headland_protocol::{Id, Message, Offer, Phase, Topic};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::time::{sleep, timeout};

use super::jobs::{Jobs, Turn};
use super::refusal::Refusal;
use super::sessions::Visitor;
use super::{App, Server, new_id, requests};
use crate::draft::{self, Brief, Folder, MAX_UPLOAD_BYTES, Upload};
use crate::film::Film;
use crate::picture::Scene;
use crate::{Draft, Planner, lock};

const MAX_DRAFTS: usize = 3;

/// In memory at once.
const MAX_UPLOADS: usize = 3;
const UPLOAD: Duration = Duration::from_secs(120);

/// For the mission service to check an offer, store it and publish it.
const TAKING_UP: Duration = Duration::from_secs(30);

pub(super) struct Drafts {
    planner: Box<dyn Planner>,
    missions: PathBuf,
    uploads: Jobs,
    jobs: Jobs,
    /// By the ids of their missions, the newest first.
    kept: Mutex<VecDeque<(Id, Arc<Kept>)>>,
}

struct Kept {
    draft: Box<dyn Draft>,
    folder: Folder,
    /// Its mission file, once it has been written.
    saved: Mutex<Option<PathBuf>>,
}

#[derive(Deserialize)]
pub(super) struct Which {
    draft: Id,
}

impl Drafts {
    pub fn new(planner: Box<dyn Planner>, missions: PathBuf) -> Self {
        let (uploads, jobs) = (Jobs::at_once(MAX_UPLOADS), Jobs::at_once(1));
        Self { planner, missions, uploads, jobs, kept: Mutex::default() }
    }

    fn find(&self, draft: &Id) -> Result<Arc<Kept>, Refusal> {
        let kept = lock(&self.kept);
        let found = kept.iter().find(|(id, _)| id == draft).map(|(_, it)| Arc::clone(it));
        found.ok_or(Refusal::missing("The station no longer holds this plan. Plan it again."))
    }

    /// The turn to work is taken only once all has come, so a stalled upload keeps nobody waiting.
    async fn upload(&self, body: Body) -> Result<(Bytes, Turn), Refusal> {
        let _reading = self.uploads.turn().await?;
        Ok((read(body).await?, self.jobs.turn().await?))
    }

    fn plan(&self, brief: &Brief) -> Result<Value, String> {
        let folder = brief.to_folder()?;
        let (draft, warnings) = folder.unpacked(&self.missions, |copy, tidy| {
            let draft = self.planner.plan(&copy.join(Folder::MISSION))?;
            let warnings: Vec<_> = draft.warnings().iter().map(|it| tidy(it)).collect();
            Ok((draft, warnings))
        })?;
        let Offer { plan, routes, .. } = draft.offer();
        let frame = Frame::new(plan.origin);
        let local = plan.vehicles.iter().map(|it| routes.get(&it.id)?.to_route(&frame).ok());
        let local: Vec<_> = local.collect();
        let scene = Scene::new(plan.mission.to_string(), &plan, local.iter().map(Option::as_ref));
        let (id, figures) = (plan.mission, draft.figures());
        let answer =
            json!({ "draft": id, "scene": scene, "figures": figures, "warnings": warnings });
        let mut kept = lock(&self.kept);
        kept.push_front((id, Arc::new(Kept { draft, folder, saved: Mutex::default() })));
        kept.truncate(MAX_DRAFTS);
        Ok(answer)
    }

    /// Writes the files, once however often it is offered.
    fn prepare(&self, kept: &Kept, offer: Offer) -> Result<(Message, PathBuf), String> {
        let name = offer.plan.name.clone();
        let message = Message::Offer(offer.into());
        Message::decode(Topic::Offer, &message.encode())
            .map_err(|invalid| format!("The mission cannot be sent whole: {invalid}"))?;
        let mut saved = lock(&kept.saved);
        let path = saved.clone().map_or_else(|| kept.folder.save(&self.missions, &name), Ok)?;
        Ok((message, saved.insert(path).clone()))
    }
}

pub(super) async fn survey(State(server): App, body: Body) -> Result<Json<Value>, Refusal> {
    let (body, turn) = server.drafts.upload(body).await?;
    let survey = move || draft::survey(&parse::<Vec<Upload>>(&body)?, &server.drafts.missions);
    Ok(Json(json!(turn.run(survey).await?)))
}

pub(super) async fn plan(State(server): App, body: Body) -> Result<Json<Value>, Refusal> {
    let (body, turn) = server.drafts.upload(body).await?;
    turn.run(move || server.drafts.plan(&parse(&body)?).map(Json)).await
}

pub(super) async fn rehearse(
    State(server): App,
    Json(which): Json<Which>,
) -> Result<Json<Value>, Refusal> {
    let kept = server.drafts.find(&which.draft)?;
    let work = move || {
        let mut film = Film::default();
        let rehearsed = kept.draft.rehearse(&mut |at, message| film.hear(at, message))?;
        film.finish().then_some((film, rehearsed)).ok_or("The mission never began.".into())
    };
    let (film, rehearsed) = server.drafts.jobs.turn().await?.run(work).await?;
    Ok(Json(json!({ "film": server.reels.keep(film), "rehearsed": rehearsed })))
}

/// Answers with the mission file's path, once the mission service has published the mission.
pub(super) async fn offer(
    State(server): App,
    Extension(visitor): Extension<Visitor>,
    Json(Which { draft }): Json<Which>,
) -> Result<Json<String>, Refusal> {
    let kept = server.drafts.find(&draft)?;
    if server.desk.picture().mission().is_some_and(|it| it.status.phase == Phase::Running) {
        let text = "A mission is running. Let it finish, or abort it, and then load this one.";
        return Err(Refusal::new(StatusCode::CONFLICT, text));
    }
    let (id, shared) = (new_id(), Arc::clone(&server));
    let offer = Offer { id: id.clone(), by: Some(visitor.name), ..kept.draft.offer() };
    let turn = server.drafts.jobs.turn().await?;
    let (message, path) = turn.run(move || shared.drafts.prepare(&kept, offer)).await?;
    requests::hand_in(&server, message)?;
    let silent = format!("The mission service does not answer. It is saved as {}.", path.display());
    let answer = timeout(TAKING_UP, taken_up(&server, &id, &draft)).await;
    answer.map_err(|_| Refusal::unavailable(silent))??;
    lock(&server.drafts.kept).retain(|(id, _)| *id != draft);
    Ok(Json(path.display().to_string()))
}

async fn taken_up(server: &Server, offer: &Id, mission: &Id) -> Result<(), Refusal> {
    loop {
        sleep(Duration::from_millis(50)).await;
        let picture = server.desk.picture();
        if picture.mission().is_some_and(|it| it.plan.mission == *mission) {
            return Ok(());
        }
        if let Some(why) = picture.refusal_of(offer) {
            return Err(Refusal::new(StatusCode::CONFLICT, why));
        }
    }
}

async fn read(body: Body) -> Result<Bytes, Refusal> {
    let in_base64 = MAX_UPLOAD_BYTES / 3 * 4 + super::MAX_BODY_BYTES;
    let bytes = timeout(UPLOAD, axum::body::to_bytes(body, in_base64)).await;
    let bytes = bytes.map_err(|_| Refusal::unavailable("The upload took too long."))?;
    let too_large = format!("The files may be {} MiB together.", MAX_UPLOAD_BYTES >> 20);
    bytes.map_err(|_| Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, too_large))
}

fn parse<T: serde::de::DeserializeOwned>(body: &[u8]) -> Result<T, String> {
    serde_json::from_slice(body).map_err(|cause| format!("The form cannot be read: {cause}"))
}
