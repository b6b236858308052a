//! `headland send`

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use headland_protocol::{Filter, Message, Request, RequestAction, Site, VehicleId};
use headland_runtime::{Client, clock};
use headland_service::{Boot, Duration, Random};
use rand::SeedableRng;
use serde::Serialize;

use super::bus::Bus;
use super::{Outcome, live, note, say};
use crate::cli::Common;
use crate::overview::{Overview, Row};
use crate::view::{printable, state_name};

/// Recovery tells each vehicle's holds once a second, and at once when they change.
const HOLDS: Duration = Duration::from_millis(2500);
const ANSWER: Duration = Duration::from_millis(400);

#[derive(Debug, clap::Args, Serialize)]
pub struct Send {
    /// What to do
    #[serde(skip)]
    action: Action,
    /// To whom [default: all]
    #[serde(skip)]
    vehicle: Option<VehicleId>,
    /// The broker [default: mqtt://127.0.0.1:1883]
    #[arg(long, value_name = "mqtt://HOST:PORT")]
    broker: Option<String>,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Action {
    /// Begin the mission
    Start,
    /// Wait until resumed
    Pause,
    /// Lift your own pause or stop, and a safety stop whose cause has gone
    Resume,
    /// Stop until resumed
    Stop,
    /// Let a vehicle crawl away from one that it is very close to, or back to its route
    Creep,
    /// Take a vehicle out of the mission for good
    Retire,
    /// End the mission unfinished
    Abort,
    /// Mark the standing notifications as seen
    Acknowledge,
}

impl Send {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let settings = common.begin(&self)?;
        let action = match self.action {
            Action::Start => RequestAction::Start,
            Action::Pause => RequestAction::Pause,
            Action::Resume => RequestAction::Resume,
            Action::Stop => RequestAction::Stop,
            Action::Creep => RequestAction::Creep,
            Action::Retire => RequestAction::Retire,
            Action::Abort => RequestAction::Abort,
            Action::Acknowledge => RequestAction::Acknowledge,
        };
        let is_for_one = matches!(action, RequestAction::Creep | RequestAction::Retire);
        ensure!(!is_for_one || self.vehicle.is_some(), "name the vehicle to creep or retire");
        ensure!(
            action != RequestAction::Abort || self.vehicle.is_none(),
            "abort ends the whole mission; to take one vehicle out, retire it"
        );
        let id = Boot::new_id(&mut Random::seed_from_u64(clock::entropy()));
        let (request, site) = (Request::new(id, action, self.vehicle), &settings.site);
        live::block_on(async {
            let filters = [Filter::Plan, Filter::Units].map(|filter| site.path(filter));
            let client =
                Client::connect(&Bus::outside(&settings)?.url().clone(), filters.to_vec()).await?;
            send(client, site, request).await
        })
    }
}

async fn send(mut client: Client, site: &Site, mut request: Request) -> Result<Outcome> {
    let mut overview = Overview::default();
    if request.action == RequestAction::Resume {
        listen(&mut client, site, &request, &mut overview, HOLDS).await;
        let units = rows(&overview, &request).filter_map(|(_, row)| row.unit.as_ref());
        let ids = units.flat_map(|unit| &unit.holds).filter_map(|hold| hold.id.clone());
        request.lifts = Some(Vec::from_iter(BTreeSet::from_iter(ids)));
        if rows(&overview, &request).all(|(_, row)| row.unit.is_none()) {
            note("warning: recovery has told of no holds, so this request lifts none");
        }
        overview.rows.values_mut().for_each(|row| row.unit = None);
    }
    client.publish(site, &Message::Request(request.clone()));
    listen(&mut client, site, &request, &mut overview, ANSWER).await;
    if overview.plan.is_some() {
        listen(&mut client, site, &request, &mut overview, HOLDS).await;
    }
    client.close().await?;

    match (&overview.plan, &request.vehicle) {
        (None, _) => note(format_args!(
            "warning: the request was sent, but the site {} has no mission to act on it",
            site.0
        )),
        (Some(_), Some(vehicle)) => {
            let known: Vec<_> = overview.rows.keys().take(20).map(VehicleId::as_str).collect();
            let known = known.join(", ");
            ensure!(
                overview.rows.contains_key(vehicle),
                "the mission has no {vehicle}, but {known}"
            );
        }
        _ => {}
    }
    use RequestAction::{Creep, Pause, Resume, Stop};
    if overview.plan.is_some()
        && matches!(request.action, Pause | Stop | Resume | Creep)
        && rows(&overview, &request).all(|(_, row)| row.unit.is_none())
    {
        let cause = "Recovery does not answer, so the request has had no effect, and is not kept.";
        return Ok(Outcome::Incomplete(cause.into()));
    }
    for (id, unit) in
        rows(&overview, &request).filter_map(|(id, row)| Some((id, row.unit.as_ref()?)))
    {
        let holds = unit.holds.iter().map(|hold| format!("; {}", printable(&hold.text)));
        say(format_args!("{id}: {}{}", state_name(unit.state), holds.collect::<String>()))?;
    }
    Ok(Outcome::Done)
}

fn rows<'a>(
    overview: &'a Overview,
    request: &'a Request,
) -> impl Iterator<Item = (&'a VehicleId, &'a Row)> {
    overview.rows.iter().filter(|(id, _)| request.concerns(id))
}

/// Until every vehicle concerned has been told of, or the time is up.
async fn listen(
    client: &mut Client,
    site: &Site,
    request: &Request,
    overview: &mut Overview,
    most: Duration,
) {
    let all_told = async {
        while overview.plan.is_none() || rows(overview, request).any(|(_, row)| row.unit.is_none())
        {
            if let Some(Ok(message)) = client.recv().await.open(site) {
                overview.hear(clock::now(), &message);
            }
        }
    };
    let _ = tokio::time::timeout(most, all_told).await;
}
