//! The operator's requests, on their way to the bus.

use axum::extract::State;
use axum::{Extension, Json};
use headland_protocol::{Id, Message, Request, RequestAction, Topic, VehicleId};
use serde::Deserialize;

use super::refusal::Refusal;
use super::sessions::Visitor;
use super::{App, Server, new_id};
use crate::picture::is_halt;

/// A misspelt `vehicle` must not turn a request into one to all.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Asked {
    action: RequestAction,
    vehicle: Option<VehicleId>,
    /// The holds that the operator saw, which may no longer be all that there are.
    lifts: Option<Vec<Id>>,
    notification: Option<Id>,
    for_s: Option<f64>,
    policy: Option<String>,
    /// Of the frame that the operator saw.
    ticket: Option<u64>,
}

pub(super) async fn send(
    State(server): App,
    Extension(visitor): Extension<Visitor>,
    Json(asked): Json<Asked>,
) -> Result<Json<Id>, Refusal> {
    let Asked { action, vehicle, lifts, notification, for_s, policy, ticket } = asked;
    let (id, by) = (new_id(), Some(visitor.name));
    let request =
        Request { id: id.clone(), action, vehicle, lifts, notification, for_s, policy, by };
    check(&request).map_err(Refusal::unfit)?;
    let knows = |id| server.desk.picture().mission().is_none_or(|it| it.index_of(id).is_some());
    if let Some(stranger) = request.vehicle.as_ref().filter(|&id| !knows(id)) {
        return Err(Refusal::unfit(format_args!("The mission has no {stranger}.")));
    }
    use RequestAction::{Creep, HandBack, Resume, Start};
    if matches!(action, Start | Resume | Creep | HandBack) {
        server.tickets.check(ticket)?;
    }
    hand_in(&server, Message::Request(request))?;
    Ok(Json(id))
}

/// A stop or a pause is always worth trying.
pub(super) fn hand_in(server: &Server, message: Message) -> Result<(), Refusal> {
    let is_halt = matches!(&message, Message::Request(request) if is_halt(request));
    if !is_halt && server.desk.picture().is_cut_off() {
        return Err(Refusal::unavailable("The console cannot reach the broker."));
    }
    let is_taken = server.desk.hand_in(message);
    is_taken.then_some(()).ok_or(Refusal::unavailable("Too many requests are waiting."))
}

fn check(request: &Request) -> Result<(), String> {
    use RequestAction::{Abort, Creep, HandBack, Resume, Retire, TakeOver};
    match (request.action, &request.vehicle) {
        (Resume, _) if request.lifts.is_none() => Err("A resume must say what it lifts.".into()),
        (Creep | Retire | TakeOver | HandBack, None) => Err("Name the vehicle.".into()),
        (Abort, Some(_)) => Err("An abort ends the whole mission; retire one vehicle.".into()),
        _ => Message::decode(Topic::Request, &Message::Request(request.clone()).encode())
            .map(drop)
            .map_err(|invalid| invalid.to_string()),
    }
}
