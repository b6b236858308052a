//! `headland service`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use headland_protocol::{ServiceId, VehicleId};
use headland_recovery::Parting;
use headland_runtime::{Export, Running, Settings, Store};
use headland_service::Blueprint;
use serde::Serialize;

use super::bus::{Bus, LoginFlags};
use super::choice::{self, Choice};
use super::{Outcome, as_mounted, health, live, note};
use crate::cli::Common;
use crate::station::{check_name, is_named};
use crate::{Station, Tables, edges};

#[derive(Debug, clap::Args, Serialize)]
pub struct Service {
    /// mission, bridge, supervisor, aggregator, collision, recovery, notifier, webhook, logger,
    /// console, negotiator, orchard, sequencer or simulator; or one part, such as supervisor-speed
    /// or aggregator-unit
    #[serde(skip)]
    name: String,
    /// The broker [default: mqtt://127.0.0.1:1883]
    #[arg(long, value_name = "mqtt://HOST:PORT")]
    broker: Option<String>,
    /// The folder for state and recordings [default: headland-data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Forget this service's stored state
    #[arg(long)]
    #[serde(skip)]
    fresh: bool,
    /// For the console: where it is served [default: 127.0.0.1:8080]
    #[arg(long, value_name = "HOST:PORT")]
    console: Option<String>,
    /// For the negotiator: run the agent of this one drone, and no other
    #[arg(long, value_name = "ID")]
    #[serde(skip)]
    drone: Option<VehicleId>,
    #[command(flatten)]
    #[serde(flatten)]
    login: LoginFlags,
    #[command(flatten)]
    #[serde(skip)]
    mission: MissionFlags,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "For the mission service")]
struct MissionFlags {
    /// The mission file, unless it carries on from --data
    #[arg(long = "mission", value_name = "FILE")]
    file: Option<PathBuf>,
    /// Start once every vehicle has reported
    #[arg(long)]
    start: bool,
    /// For a service that is restarted automatically: keep the stored mission, even a finished
    /// one, until the file changes; and start it only on a station that has never had a real
    /// vehicle
    #[arg(long, requires = "file", conflicts_with = "fresh")]
    unattended: bool,
    /// In a container: where the folder that holds the mission file is mounted
    #[arg(long, value_name = "DIR", requires = "file")]
    mounted: Option<PathBuf>,
}

impl MissionFlags {
    fn choose(&self, store: &Store, fresh: bool) -> Result<Option<Choice>> {
        let Some(file) = &self.file else { return Ok(None) };
        let path = as_mounted(file, self.mounted.as_deref())?;
        match self.unattended {
            true => choice::choose_unattended(&path, store).map(Some),
            false => choice::choose(&path, store, fresh).map(Some),
        }
    }
}

impl Service {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let settings = common.begin(&self)?;
        let store = Store::new(&settings.data);
        let blueprints = self.blueprints(&settings, &store)?;
        let bus = Bus::outside(&settings)?;
        let _export = Export::begin(&format!("headland-{}", self.name))?;
        live::block_on(async {
            let (signalled, site) = (live::signalled()?, &settings.site);
            let urls = blueprints.iter().map(|it| bus.url_for(&it.id));
            let urls = urls.collect::<Result<Vec<_>>>()?;
            let url = urls.first().context("there is nothing to run")?;
            let others = health::running(url, site).await;
            let mut services = Vec::new();
            for (blueprint, url) in blueprints.into_iter().zip(&urls) {
                services.push(Running::start_beside(blueprint, url, site, Some(&store), &others)?);
            }
            let name = if let [only] = &services[..] { only.id().to_string() } else { self.name };
            note(format_args!("{name} is running against {url}"));
            let outcome = tokio::select! {
                () = signalled => Outcome::Done,
                failure = live::first_failure(&mut services) => Outcome::Incomplete(failure.to_string()),
            };
            live::stop(services).await;
            Ok(outcome)
        })
    }

    fn blueprints(&self, settings: &Settings, store: &Store) -> Result<Vec<Blueprint>> {
        let is_mission = self.name == "mission";
        ensure!(
            is_mission || self.mission.file.is_none() && !self.mission.start,
            "--mission and --start are for the mission service; the others learn it from the bus"
        );
        let chosen = self.mission.choose(store, self.fresh)?;
        let is_fresh = self.fresh || chosen.as_ref().is_some_and(|it| !it.carries_on);
        ensure!(
            !is_mission
                || chosen.is_some()
                || !is_fresh && store.read(&ServiceId::only("mission"))?.is_some(),
            "{} holds no mission to carry on with; give --mission FILE",
            settings.data.display()
        );
        let tables = Tables::load(settings.configs.as_deref())?;
        let station = Station {
            start: self.mission.start || chosen.as_ref().is_some_and(|it| it.starts_itself),
            parting: Parting::Pause,
            recording: Some(edges::logger::destination(settings)?),
            ..Station::new(settings.site.clone(), tables, chosen.map(|it| it.planned))
        };
        let mut blueprints = station.blueprints();
        check_name(&self.name, &blueprints)?;
        blueprints.retain(|blueprint| is_named(&blueprint.id, &self.name));
        if let Some(drone) = &self.drone {
            ensure!(self.name == "negotiator", "--drone is for the negotiator");
            blueprints = vec![headland_negotiator::blueprint_for(drone.clone())?];
        }
        blueprints.extend(edges::blueprints(settings, |name| name == self.name)?);
        if is_fresh {
            blueprints.iter().try_for_each(|blueprint| store.forget(&blueprint.id))?;
        }
        Ok(blueprints)
    }
}
