//! The services of a base station. A new service joins every command through this file.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use headland_logger::Destination;
use headland_mission::Planned;
use headland_notifier::Policy;
use headland_protocol::{ServiceId, Site};
use headland_recovery::{Parting, Strategies};
use headland_service::Blueprint;

use crate::commands::note;
use crate::edges;

/// The tables that a user can edit.
#[derive(Debug, Clone)]
pub struct Tables {
    /// What recovery does about each alarm.
    pub strategies: Strategies,
    /// Which alarms the operator is shown.
    pub policy: Policy,
    /// The rules and the model of orchard tractors.
    pub orchard: headland_orchard::Tables,
    /// The tasks of agribots.
    pub sequencer: headland_sequencer::Tables,
}

impl Tables {
    const RECOVERY: &str = "recovery.toml";
    const POLICY: &str = "alarm-policy.toml";

    /// Each table from `folder` where it is there, and otherwise the one that is built in.
    pub fn load(folder: Option<&Path>) -> Result<Self> {
        let read = |name: &str| {
            let path = folder.map(|folder| folder.join(name)).filter(|path| path.exists());
            path.map(|path| headland_formats::read_text(&path).map(|text| (text, path))).transpose()
        };
        let (strategies, policy) = (read(Self::RECOVERY)?, read(Self::POLICY)?);
        if let Some(folder) = folder {
            ensure!(folder.is_dir(), "--configs {}: there is no such folder", folder.display());
            let names = [
                &[Self::RECOVERY, Self::POLICY],
                headland_orchard::Tables::FILES,
                headland_sequencer::Tables::FILES,
            ]
            .concat();
            ensure!(
                names.iter().any(|name| folder.join(name).exists()),
                "{}: none of {} is in this folder",
                folder.display(),
                names.join(", ")
            );
            warn_of_misnamed(folder, &names);
        }
        let tables = Self {
            strategies: match strategies {
                Some((text, path)) => Strategies::parse(&text, &path)?,
                None => Strategies::parse(Strategies::DEFAULT, Path::new(Self::RECOVERY))
                    .context("the built-in strategies")?,
            },
            policy: match policy {
                Some((text, path)) => Policy::parse(&text, &path)?,
                None => Policy::default(),
            },
            orchard: headland_orchard::Tables::load(folder)?,
            sequencer: headland_sequencer::Tables::load(folder)?,
        };
        if folder.is_some() {
            tables.warn_of_slips();
        }
        Ok(tables)
    }

    fn warn_of_slips(&self) {
        let warn = |text: String| note(format_args!("warning: {}: {text}", Self::RECOVERY));
        for (named, known) in self.strategies.suspect_codes() {
            warn(format!("Headland raises no {named:?}; did you mean {known:?}?"));
        }
        let recording = Some(Destination::File(Default::default()));
        let station = Station { recording, ..Station::new(Site::default(), self.clone(), None) };
        let services = station.blueprints();
        for name in self.strategies.needs() {
            if !services.iter().any(|service| service.id.to_string() == *name) {
                warn(format!("{name:?} is no built-in service; nothing moves until it runs"));
            }
        }
    }
}

/// A table under nearly the right name would go unused, and the built-in one apply.
fn warn_of_misnamed(folder: &Path, names: &[&str]) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let found = entry.file_name().to_string_lossy().into_owned();
        let plain = found.to_lowercase().replace(['_', ' '], "-");
        let meant = names.iter().find(|it| plain.starts_with(**it) && !folder.join(it).exists());
        if let Some(meant) = meant {
            note(format_args!("warning: {found:?} is not read; did you mean {meant:?}?"));
        }
    }
}

/// What the services are given before they start. They learn the rest from the bus.
#[derive(Clone)]
pub struct Station {
    /// The farm's name in topics.
    pub site: Site,
    /// The user's tables.
    pub tables: Tables,
    /// The mission, unless the mission service has one stored.
    pub planned: Option<Planned>,
    /// Whether to start it once every vehicle has reported.
    pub start: bool,
    /// What vehicles are told when recovery is shut down.
    pub parting: Parting,
    /// Without these, there is no simulator.
    pub simulator: Option<headland_simulator::Options>,
    /// Without this, there is no logger.
    pub recording: Option<Destination>,
}

impl Station {
    /// A station that simulates the vehicles whose link is `sim`, and records nothing.
    pub fn new(site: Site, tables: Tables, planned: Option<Planned>) -> Self {
        let simulator = Some(headland_simulator::Options::default());
        Self {
            site,
            tables,
            planned,
            start: false,
            parting: Parting::Stop,
            simulator,
            recording: None,
        }
    }

    /// Every service, in the order to start them: the logger first, so that it hears everything,
    /// and the mission last.
    pub fn blueprints(self) -> Vec<Blueprint> {
        let Self { site, tables, planned, start, parting, simulator, recording } = self;
        let logger = recording.map(|destination| headland_logger::blueprint(destination, site));
        let mut all = Vec::from_iter(logger);
        all.extend(Self::judges());
        all.push(headland_negotiator::blueprint());
        all.push(headland_orchard::blueprint(tables.orchard));
        all.push(headland_sequencer::blueprint(tables.sequencer));
        all.push(headland_recovery::blueprint(tables.strategies, parting));
        all.push(headland_notifier::blueprint(tables.policy));
        all.extend(simulator.map(headland_simulator::blueprint));
        all.push(headland_mission::blueprint(planned, headland_mission::Options { start }));
        all
    }

    /// The services that raise alarms about vehicles.
    pub fn judges() -> Vec<Blueprint> {
        let mut judges = vec![headland_collision::blueprint()];
        judges.extend(headland_supervisor::blueprints());
        judges.extend(headland_aggregator::blueprints());
        judges
    }
}

/// Whether a user's name means a service: `supervisor-speed` means one, and `supervisor` all.
pub(crate) fn is_named(service: &ServiceId, name: &str) -> bool {
    service.name.as_str() == name
        || [service.role(), service.clone()].iter().any(|it| it.to_string() == name)
}

/// Refuses a name that means no service.
pub(crate) fn check_name(name: &str, blueprints: &[Blueprint]) -> Result<()> {
    if edges::NAMES.contains(&name) || blueprints.iter().any(|it| is_named(&it.id, name)) {
        return Ok(());
    }
    let names = blueprints.iter().flat_map(|it| [it.id.name.to_string(), it.id.to_string()]);
    let names = names.chain(edges::NAMES.map(String::from));
    let names = Vec::from_iter(std::collections::BTreeSet::from_iter(names));
    bail!("no service is called {name:?}; there are {}", names.join(", "))
}
