//! A mission through the whole station, with the simulator's truth kept beside what was said.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use anyhow::{Result, anyhow};
use headland::{Rehearsal, Station, Tables};
use headland_mission::Planned;
use headland_protocol::orchard::{Perception, Said};
use headland_protocol::{Message, Phase, ServiceId, Site};
use headland_service::{Instant, seconds};
use headland_simulator::{Options, Truth};

/// A tractor that has stood for this long is taken to stand for good.
const GIVEN_UP_S: f64 = 35.0;

/// Times are in seconds from the start of the mission.
#[derive(Default)]
pub struct Run {
    pub is_complete: bool,
    pub truth: Vec<(f64, Truth)>,
    pub perceptions: Vec<(f64, Perception)>,
    /// The code of every alarm that was raised.
    pub alarms: BTreeSet<String>,
    /// How often the route was replaced.
    pub detours: u64,
}

impl Run {
    /// With `crash_s`, the orchard service is killed then, and started again two seconds later.
    pub fn of(planned: &Planned, tables: &Tables, seed: u64, crash_s: Option<u32>) -> Result<Self> {
        let truth = Arc::new(Mutex::new(Vec::new()));
        let sink = Arc::clone(&truth);
        let keep = move |now: Instant, fleet: &[Truth]| {
            let samples = fleet.iter().map(|it| (now, it.clone()));
            _ = sink.lock().map(|mut all| all.extend(samples));
        };
        let station = Station {
            start: true,
            simulator: Some(Options { everyone: true, truth: Some(Arc::new(keep)) }),
            ..Station::new(Site::default(), tables.clone(), Some(planned.clone()))
        };
        let mut rehearsal = Rehearsal::new(station, seed, Instant::ZERO)?;
        let (mut run, mut began, mut moved) = (Self::default(), None, Instant::ZERO);
        for second in 0.. {
            match crash_s {
                Some(at_s) if second == at_s => rehearsal.world.crash(&ServiceId::only("orchard")),
                Some(at_s) if second == at_s + 2 => {
                    rehearsal.world.restart(&ServiceId::only("orchard"))?
                }
                _ => {}
            }
            rehearsal.advance(seconds(1.0), &mut |now, message| match message {
                Message::Status(status) if status.phase != Phase::Planned => {
                    began.get_or_insert(now);
                    run.is_complete = status.phase == Phase::Completed;
                    run.detours = status.plan_revision;
                }
                Message::Telemetry(_, report) if !report.is_standing() => moved = now,
                Message::Orchard(_, Said::Perception(seen)) => {
                    run.perceptions.extend(began.map(|began| (now.since_s(began), seen.clone())));
                }
                Message::BasicAlarm(_, _, alarm) => _ = run.alarms.insert(alarm.code.clone()),
                _ => {}
            });
            if rehearsal.ending().is_some() || rehearsal.world.now().since_s(moved) > GIVEN_UP_S {
                break;
            }
        }
        let began = began.ok_or_else(|| anyhow!("the mission never began"))?;
        let truth = truth.lock().map_err(|_| anyhow!("the simulator panicked"))?;
        run.truth = truth.iter().map(|(at, it)| (at.since_s(began), it.clone())).collect();
        Ok(run)
    }
}
