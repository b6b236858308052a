//! `headland send`

mod notices;

use std::collections::BTreeSet;
use std::{env, fs};

use anyhow::{Result, ensure};
use headland_protocol::{Filter, Id, Message, Request, RequestAction, Site, VehicleId};
use headland_runtime::{Client, clock};
use headland_service::{Boot, Duration, Random};
use rand::SeedableRng;
use serde::Serialize;

use super::bus::{Bus, LoginFlags};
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
    /// To whom [default: all]; for set-policy, the policy
    #[serde(skip)]
    vehicle: Option<VehicleId>,
    /// Only the notices with this code, or the one whose id begins so
    #[arg(long, value_name = "CODE|ID")]
    #[serde(skip)]
    notice: Option<String>,
    /// How long to shelve, such as 90s, 20min or 2h [default: 30min]
    #[arg(long = "for", value_name = "TIME", value_parser = notices::shelf_time)]
    #[serde(skip)]
    time: Option<Duration>,
    /// Who asks, for the record [default: the login, or else the system's user]
    #[arg(long, value_name = "NAME")]
    #[serde(skip)]
    by: Option<String>,
    /// The broker [default: mqtt://127.0.0.1:1883]
    #[arg(long, value_name = "mqtt://HOST:PORT")]
    broker: Option<String>,
    #[command(flatten)]
    #[serde(flatten)]
    login: LoginFlags,
}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Action {
    /// Begin the mission
    Start,
    /// Wait until resumed
    Pause,
    /// Lift your own pause or stop, and a safety stop whose cause has gone
    Resume,
    /// Stop until resumed
    Stop,
    /// Stop, and if it flies, go back to where it took off
    Return,
    /// Stop, and if it flies, land where it is
    Land,
    /// Let a vehicle crawl away from one that it is very close to, or back to its route
    Creep,
    /// Take a vehicle out of the mission for good
    Retire,
    /// End the mission unfinished
    Abort,
    /// Drive a vehicle by hand: it gets no go, and the others keep clear of it
    TakeOver,
    /// Return it to the mission
    HandBack,
    /// Mark the standing notices as seen
    Acknowledge,
    /// Keep them quiet for a while, unless they concern safety
    Shelve,
    /// End that early
    Unshelve,
    /// Choose the alarm policy
    SetPolicy,
}

impl Send {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let settings = common.begin(&self)?;
        let (mut request, site) = (self.request()?, &settings.site);
        let url = Bus::outside(&settings)?.url().clone();
        let system = ["USER", "LOGNAME", "USERNAME"].into_iter().find_map(|it| env::var(it).ok());
        request.by = self.by.or(url.user().map(str::to_owned)).or(system).or_else(user_by_number);
        live::block_on(async {
            if self.action.is_for_the_notifier() {
                let client = Client::connect(&url, vec![site.path(Filter::Board)]).await?;
                return notices::send(client, site, request, self.notice.as_deref()).await;
            }
            let filters = [Filter::Plan, Filter::Units].map(|filter| site.path(filter));
            send(Client::connect(&url, filters.to_vec()).await?, site, request).await
        })
    }

    fn request(&self) -> Result<Request> {
        use Action::{
            Abort, Acknowledge, Creep, HandBack, Retire, SetPolicy, Shelve, TakeOver, Unshelve,
        };
        let (action, is_named) = (self.action, self.vehicle.is_some());
        ensure!(
            is_named || !matches!(action, Creep | Retire | TakeOver | HandBack),
            "name the vehicle to creep, retire, take over or hand back"
        );
        ensure!(
            !is_named || action != Abort,
            "abort ends the whole mission; to take one vehicle out, retire it"
        );
        ensure!(is_named || action != SetPolicy, "name the policy to set, such as normal or quiet");
        ensure!(
            self.notice.is_none() || matches!(action, Acknowledge | Shelve | Unshelve),
            "--notice goes with acknowledge, shelve and unshelve"
        );
        ensure!(self.time.is_none() || action == Shelve, "--for goes with shelve");
        let mut request = Request::new(new_id(), action.on_the_bus(), self.vehicle.clone());
        request.policy = request.vehicle.take_if(|_| action == SetPolicy).map(|it| it.to_string());
        request.for_s = self.time.map(|time| time.as_secs_f64());
        Ok(request)
    }
}

impl Action {
    fn on_the_bus(self) -> RequestAction {
        match self {
            Self::Start => RequestAction::Start,
            Self::Pause => RequestAction::Pause,
            Self::Resume => RequestAction::Resume,
            Self::Stop => RequestAction::Stop,
            Self::Return => RequestAction::Return,
            Self::Land => RequestAction::Land,
            Self::Creep => RequestAction::Creep,
            Self::Retire => RequestAction::Retire,
            Self::Abort => RequestAction::Abort,
            Self::TakeOver => RequestAction::TakeOver,
            Self::HandBack => RequestAction::HandBack,
            Self::Acknowledge => RequestAction::Acknowledge,
            Self::Shelve => RequestAction::Shelve,
            Self::Unshelve => RequestAction::Unshelve,
            Self::SetPolicy => RequestAction::SetPolicy,
        }
    }

    fn is_for_the_notifier(self) -> bool {
        matches!(self, Self::Acknowledge | Self::Shelve | Self::Unshelve | Self::SetPolicy)
    }
}

fn new_id() -> Id {
    Boot::new_id(&mut Random::seed_from_u64(clock::entropy()))
}

/// Containers and timers often set no variable with the user's name.
fn user_by_number() -> Option<String> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let ids = status.lines().find_map(|line| line.strip_prefix("Uid:"))?;
    Some(format!("user {}", ids.split_whitespace().next()?))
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
    use RequestAction::{Creep, HandBack, Land, Pause, Resume, Return, Stop, TakeOver};
    if overview.plan.is_some()
        && matches!(
            request.action,
            Pause | Stop | Return | Land | Resume | Creep | TakeOver | HandBack
        )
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
