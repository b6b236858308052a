//! Plans and rehearses for the console, with the mission's and the simulator's own code.

use std::path::Path;

use headland_console::{Draft, Planner, Rehearsed};
use headland_mission::{Mission, Planned};
use headland_protocol::{Message, Offer, Site};
use headland_runtime::clock;
use headland_service::{Duration, Instant, Random, seconds};
use rand::SeedableRng;
use serde_json::json;

use crate::view::summary;
use crate::{Ending, Journal, Rehearsal, Station, Tables};

/// Of real time. A longer rehearsal is for `headland simulate`.
const MOST_TIME: Duration = Duration::from_secs(90);

#[derive(Clone)]
pub struct Local {
    pub site: Site,
    pub tables: Tables,
}

struct Ready {
    station: Local,
    planned: Planned,
}

impl Planner for Local {
    fn plan(&self, mission: &Path) -> Result<Box<dyn Draft>, String> {
        let plan = || {
            let mission = Mission::load(mission)?;
            let mut planned = mission.plan(&mut Random::seed_from_u64(clock::entropy()))?;
            planned.warnings.splice(..0, mission.warnings().iter().cloned());
            planned.check_simulable(false).map(|()| planned)
        };
        let planned = plan().map_err(|error| error.to_string())?;
        Ok(Box::new(Ready { station: self.clone(), planned }))
    }
}

impl Draft for Ready {
    fn offer(&self) -> Offer {
        self.planned.to_offer()
    }

    fn figures(&self) -> serde_json::Value {
        json!(self.planned.figures)
    }

    fn warnings(&self) -> Vec<String> {
        self.planned.warnings.clone()
    }

    fn rehearse(&self, watch: &mut dyn FnMut(Instant, &Message)) -> Result<Rehearsed, String> {
        self.planned.check_simulable(true).map_err(|error| error.to_string())?;
        let Local { site, tables } = self.station.clone();
        let station = Station {
            start: true,
            simulator: Some(headland_simulator::Options { everyone: true, ..Default::default() }),
            ..Station::new(site, tables, Some(self.planned.clone()))
        };
        let mut rehearsal =
            Rehearsal::new(station, 0, Instant::ZERO).map_err(|it| it.to_string())?;
        let (mut journal, deadline) = (Journal::default(), clock::now() + MOST_TIME);
        while rehearsal.ending().is_none() && clock::now() < deadline {
            rehearsal.advance(seconds(1.0), &mut |now, message| {
                journal.hear(message);
                watch(now, message);
            });
        }
        Ok(verdict(&rehearsal, &journal))
    }
}

fn verdict(rehearsal: &Rehearsal, journal: &Journal) -> Rehearsed {
    let why = match rehearsal.ending() {
        Some(Ending::Completed | Ending::Aborted) => "",
        Some(Ending::Stuck) => " Nothing moves any more.",
        Some(Ending::Overdue) => " It takes far longer than planned.",
        None => " The rest is too long to rehearse here; `headland simulate` runs all of it.",
    };
    let faults: Vec<_> = journal.faults().iter().map(|(code, n)| format!("{n} {code}")).collect();
    let alarms = if faults.is_empty() { "none".into() } else { faults.join(", ") };
    let summary = summary(&rehearsal.overview, rehearsal.world.now());
    Rehearsed {
        is_clean: rehearsal.ending() == Some(Ending::Completed) && faults.is_empty(),
        text: format!("{summary} (simulated).{why} Fault alarms: {alarms}."),
    }
}
