//! `headland service`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use headland_protocol::ServiceId;
use headland_recovery::Parting;
use headland_runtime::{Running, Store};
use serde::Serialize;

use super::bus::Bus;
use super::{Outcome, live, note, up};
use crate::cli::Common;
use crate::station::{check_name, is_named};
use crate::{Station, Tables, edges};

#[derive(Debug, clap::Args, Serialize)]
pub struct Service {
    /// mission, supervisor, aggregator, collision, recovery, notifier, logger or simulator; or one
    /// part, such as supervisor-speed or aggregator-unit
    #[serde(skip)]
    name: String,
    /// The broker [default: mqtt://127.0.0.1:1883]
    #[arg(long, value_name = "mqtt://HOST:PORT")]
    broker: Option<String>,
    /// The folder for state and recordings [default: headland-data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// For the console: where it is served [default: 127.0.0.1:8080]
    #[arg(long, value_name = "HOST:PORT")]
    console: Option<String>,
    /// For the mission service: the mission file, unless it carries on from --data
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    mission: Option<PathBuf>,
    /// For the mission service: start once every vehicle has reported
    #[arg(long)]
    #[serde(skip)]
    start: bool,
    /// Forget this service's stored state
    #[arg(long)]
    #[serde(skip)]
    fresh: bool,
}

impl Service {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let settings = common.begin(&self)?;
        let (store, is_mission) = (Store::new(&settings.data), self.name == "mission");
        ensure!(
            is_mission || self.mission.is_none() && !self.start,
            "--mission and --start are for the mission service; the others learn it from the bus"
        );
        let chosen =
            self.mission.as_ref().map(|it| up::choose(it, &store, self.fresh)).transpose()?;
        let is_fresh = self.fresh || chosen.as_ref().is_some_and(|(_, carries_on)| !carries_on);
        ensure!(
            !is_mission
                || chosen.is_some()
                || !is_fresh && store.read(&ServiceId::only("mission"))?.is_some(),
            "{} holds no mission to carry on with; give --mission FILE",
            settings.data.display()
        );
        let tables = Tables::load(settings.configs.as_deref())?;
        let station = Station {
            start: self.start,
            parting: Parting::Pause,
            recording: Some(edges::logger::destination(&settings)?),
            ..Station::new(settings.site.clone(), tables, chosen.map(|(planned, _)| planned))
        };
        let mut blueprints = station.blueprints();
        check_name(&self.name, &blueprints)?;
        blueprints.retain(|blueprint| is_named(&blueprint.id, &self.name));
        blueprints.extend(edges::blueprints(&settings, |name| name == self.name)?);
        if is_fresh {
            blueprints.iter().try_for_each(|blueprint| store.forget(&blueprint.id))?;
        }
        let bus = Bus::outside(&settings)?;
        live::block_on(async {
            let signalled = live::signalled()?;
            let start = |blueprint: headland_service::Blueprint| {
                let url = bus.url_for(&blueprint.id)?;
                anyhow::Ok(Running::start(blueprint, &url, &settings.site, Some(&store))?)
            };
            let mut services = blueprints.into_iter().map(start).collect::<Result<Vec<_>, _>>()?;
            note(format_args!("{} is running against {}", self.name, bus.url()));
            let outcome = tokio::select! {
                () = signalled => Outcome::Done,
                failure = live::first_failure(&mut services) => Outcome::Incomplete(failure.to_string()),
            };
            live::stop(services).await;
            Ok(outcome)
        })
    }
}
