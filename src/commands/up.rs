//! `headland up`

use std::path::PathBuf;
use std::pin::pin;

use anyhow::Result;
use headland_protocol::{Filter, Packet, Phase, Site};
use headland_runtime::{Client, Export, Running, Settings, Store, clock};
use headland_service::{Blueprint, Duration};
use serde::Serialize;

use super::bus::{Bus, LoginFlags, TlsFlags};
use super::choice::{Choice, choose};
use super::{Outcome, health, live, say};
use crate::cli::Common;
use crate::overview::Overview;
use crate::station::{check_name, is_named};
use crate::view::{View, outcome_of, summary};
use crate::{Station, Tables, edges};

const FRAME: Duration = Duration::from_millis(100);

/// After the stop, the recording goes on for at most this long while vehicles brake.
const BRAKING: Duration = Duration::from_secs(4);

#[derive(Debug, clap::Args, Serialize)]
pub struct Up {
    /// The mission file
    #[serde(skip)]
    mission: PathBuf,
    /// Start the mission once every vehicle has reported
    #[arg(long)]
    #[serde(skip)]
    start: bool,
    /// Where the embedded broker listens [default: 127.0.0.1:1883]
    #[arg(long, value_name = "HOST:PORT", conflicts_with = "broker")]
    listen: Option<String>,
    /// Use an outside broker instead
    #[arg(long, value_name = "mqtt://HOST:PORT")]
    broker: Option<String>,
    /// Where the operator's page is served [default: 127.0.0.1:8080]
    #[arg(long, value_name = "HOST:PORT")]
    console: Option<String>,
    /// The folder for state and recordings [default: headland-data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Begin anew, whatever unfinished mission the data folder holds
    #[arg(long)]
    #[serde(skip)]
    fresh: bool,
    /// Leave a service out, to run it elsewhere; may be repeated
    #[arg(long, value_name = "NAME")]
    #[serde(skip)]
    without: Vec<String>,
    #[command(flatten)]
    #[serde(flatten)]
    tls: TlsFlags,
    #[command(flatten)]
    #[serde(flatten)]
    login: LoginFlags,
}

impl Up {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let mut settings = common.settings(&self)?;
        if self.listen.is_some() {
            settings.broker = None;
        }
        let tables = Tables::load(settings.configs.as_deref())?;
        let store = Store::new(&settings.data);
        let Choice { planned, carries_on, .. } = choose(&self.mission, &store, self.fresh)?;
        planned.check_simulable(false)?;
        let station = Station {
            start: self.start,
            recording: Some(edges::logger::destination(&settings)?),
            ..Station::new(settings.site.clone(), tables, Some(planned))
        };
        let mut blueprints = station.blueprints();
        self.without.iter().try_for_each(|name| check_name(name, &blueprints))?;
        blueprints.retain(|it| !self.without.iter().any(|name| is_named(&it.id, name)));
        let _lock = store.lock("up")?;
        let is_wanted = |name: &str| !self.without.iter().any(|left_out| left_out == name);
        blueprints.extend(edges::blueprints(&settings, is_wanted)?);
        let _export = Export::begin("headland")?;
        live::block_on(self.serve(blueprints, &settings, &store, carries_on))
    }

    async fn serve(
        &self,
        blueprints: Vec<Blueprint>,
        settings: &Settings,
        store: &Store,
        carries_on: bool,
    ) -> Result<Outcome> {
        let mut signalled = pin!(live::signalled()?);
        let mut bus = match &settings.broker {
            Some(_) => Bus::outside(settings)?,
            None => Bus::host(settings, false).await?,
        };
        let url = bus.url().clone();
        let site = &settings.site;
        let filters = View::FILTERS.map(|filter: Filter| site.path(filter));
        let mut client = Client::connect(&url, filters.to_vec()).await?;
        if self.fresh || !carries_on && blueprints.iter().any(|it| is_named(&it.id, "mission")) {
            blueprints.iter().try_for_each(|blueprint| store.forget(&blueprint.id))?;
        }
        let mut view = View::open(settings, format!("broker {url}"))?;
        let others = match settings.broker {
            Some(_) => health::running(&url, site).await,
            None => Default::default(),
        };
        let mut services = Vec::new();
        for blueprint in blueprints {
            let url = bus.url_for(&blueprint.id)?;
            let service = Running::start_beside(blueprint, &url, site, Some(store), &others)?;
            // One that takes longer catches up by itself.
            let _ = tokio::time::timeout(Duration::from_secs(1), service.connected()).await;
            services.push(service);
        }

        let mut frames = tokio::time::interval(FRAME);
        let failure = {
            let mut failed = pin!(failure(&mut services, &mut bus));
            loop {
                tokio::select! {
                    () = &mut signalled => break None,
                    failure = &mut failed => break Some(failure),
                    packet = client.recv() => hear(&mut view, site, &packet),
                    _ = frames.tick() => view.show(clock::now()),
                }
            }
        };

        let outcome = failure.map_or_else(|| parting(view.overview()), Outcome::Incomplete);
        let text = summary(view.overview(), clock::now());
        wind_down(services, &mut client, &mut view, site).await;
        view.close(clock::now());
        drop(client);
        bus.close().await;
        say(text)?;
        Ok(outcome)
    }
}

fn parting(overview: &Overview) -> Outcome {
    match overview.phase {
        Some(Phase::Running) => Outcome::Incomplete(
            "The vehicles were told to stop. `headland up` with --start carries on from here."
                .into(),
        ),
        _ => outcome_of(overview),
    }
}

fn hear(view: &mut View, site: &Site, packet: &Packet) {
    if let Some(Ok(message)) = packet.open(site) {
        view.hear(clock::now(), &message);
    }
}

async fn failure(services: &mut [Running], bus: &mut Bus) -> String {
    tokio::select! {
        failure = live::first_failure(services) => failure.to_string(),
        failure = bus.failed() => failure,
    }
}

/// Recovery's last word stops the vehicles. The recording is closed once they stand.
async fn wind_down(mut services: Vec<Running>, client: &mut Client, view: &mut View, site: &Site) {
    let mut take = |name: &str| -> Vec<Running> {
        services.extract_if(.., |service| is_named(service.id(), name)).collect()
    };
    let (simulator, logger) = (take("simulator"), take("logger"));
    // Those that would tell of the others' going leave with the first.
    live::stop(["recovery", "aggregator", "notifier", "webhook"].into_iter().flat_map(&mut take))
        .await;
    live::stop(services).await;
    let braking = async {
        let mut frames = tokio::time::interval(FRAME);
        while !view.overview().is_at_rest(clock::now()) {
            tokio::select! {
                packet = client.recv() => hear(view, site, &packet),
                _ = frames.tick() => {}
            }
        }
    };
    let _ = tokio::time::timeout(BRAKING, braking).await;
    live::stop(simulator).await;
    // The broker has acknowledged the last messages, which is not yet to have passed them on.
    tokio::time::sleep(FRAME).await;
    live::stop(logger).await;
}
