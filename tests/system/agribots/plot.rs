//! A station in virtual time, around one agribot.

use std::path::Path;

use headland::{Ending, Journal, Rehearsal, Station, Tables};
use headland_geometry::{Frame, LatLon};
use headland_mission::{Mission, Planned};
use headland_protocol::cable::{Said, Sequence};
use headland_protocol::*;
use headland_service::{Instant, Random, seconds};
use rand::SeedableRng;

use super::witness::Witness;
use crate::farm::ORIGIN;

pub const SEQUENCER: fn() -> ServiceId = || ServiceId::only("sequencer");

pub fn place(x: f64, y: f64) -> LatLon {
    Frame::new(ORIGIN).to_lat_lon((x, y).into())
}

/// A mission file for the agribot `a1`, whose table is left open. A row is `[x, y, x, y]`.
pub fn mission(rows: &[[f64; 4]]) -> String {
    let end = |at: LatLon| format!("{{ lat = {}, lon = {} }}", at.lat, at.lon);
    let row = |&[x, y, to_x, to_y]: &[f64; 4]| {
        format!("{{ from = {}, to = {} }},\n", end(place(x, y)), end(place(to_x, to_y)))
    };
    let rows: String = rows.iter().map(row).collect();
    format!("[[vehicles]]\nid = 'a1'\nkind = 'agribot'\nlink = 'sim'\nrows = [\n{rows}]\n")
}

/// Two short rows and quick lifters: a minute's work.
pub fn small() -> String {
    mission(&[[0.0, 0.0, 8.0, 0.0], [0.0, 2.0, 8.0, 2.0]]) + "lift_s = 8\n"
}

pub fn fault(at_s: f64, for_s: f64, keys: &str) -> String {
    let keys = keys.replace("; ", "\n");
    format!("[[faults]]\nvehicle = 'a1'\nat_s = {at_s}\nfor_s = {for_s}\n{keys}\n")
}

pub fn plan_in(folder: &Path, text: &str) -> Result<Planned, String> {
    let path = folder.join("mission.toml");
    std::fs::write(&path, text).unwrap();
    let planned = Mission::load(&path).and_then(|it| it.plan(&mut Random::seed_from_u64(1)));
    planned.map_err(|error| error.to_string())
}

pub fn plan(text: &str) -> Result<Planned, String> {
    plan_in(tempfile::tempdir().unwrap().path(), text)
}

pub fn rows_of(planned: &Planned) -> Vec<[LatLon; 2]> {
    let rig = planned.plan.vehicles.iter().find_map(|it| it.cable.as_ref()).unwrap();
    rig.rows.iter().map(|row| row.ends).collect()
}

pub struct Plot {
    pub rehearsal: Rehearsal,
    pub witness: Witness,
    /// Each raising of more than information.
    pub alarms: Vec<(f64, Alarm)>,
    /// Each state that was entered.
    pub states: Vec<(f64, String)>,
    pub sequence: Option<Sequence>,
    /// When the mission began to run, which faults count from.
    pub began_s: Option<f64>,
    rows: Vec<[LatLon; 2]>,
    journal: Journal,
}

impl Plot {
    pub fn new(text: &str) -> Self {
        Self::of(plan(text).unwrap(), 7, |_| {})
    }

    pub fn of(planned: Planned, seed: u64, adjust: impl FnOnce(&mut Station)) -> Self {
        static TABLES: std::sync::OnceLock<Tables> = std::sync::OnceLock::new();
        let (rows, tables) =
            (rows_of(&planned), TABLES.get_or_init(|| Tables::load(None).unwrap()));
        let mut station =
            Station { start: true, ..Station::new(Site::default(), tables.clone(), Some(planned)) };
        adjust(&mut station);
        let rehearsal = Rehearsal::new(station, seed, Instant::ZERO).unwrap();
        let (witness, alarms, states, journal) = Default::default();
        Self { rehearsal, witness, alarms, states, sequence: None, began_s: None, rows, journal }
    }

    pub fn now_s(&self) -> f64 {
        self.rehearsal.world.now().since_s(Instant::ZERO)
    }

    pub fn run(&mut self, for_s: f64) {
        self.rehearsal.advance(seconds(for_s), &mut |now, message| {
            let now_s = now.since_s(Instant::ZERO);
            let alarm = self.journal.hear(message);
            let fault = alarm.filter(|it| it.active && it.severity > Severity::Info);
            self.alarms.extend(fault.map(|alarm| (now_s, alarm.clone())));
            match message {
                Message::Cable(_, Said::Reading(reading)) => self.witness.see(now_s, reading),
                Message::Cable(_, Said::Sequence(sequence)) => {
                    if self.states.last().is_none_or(|(_, state)| *state != sequence.state) {
                        self.states.push((now_s, sequence.state.clone()));
                    }
                    self.sequence = Some((**sequence).clone());
                }
                Message::Status(it) if it.phase == Phase::Running => {
                    self.began_s.get_or_insert(now_s);
                }
                _ => {}
            }
        });
    }

    pub fn state(&self) -> &str {
        self.states.last().map_or("", |(_, state)| state)
    }

    #[track_caller]
    pub fn run_until(&mut self, is_there: impl Fn(&Self) -> bool) {
        let limit_s = self.now_s() + 600.0;
        while !is_there(self) {
            assert!(self.now_s() < limit_s, "{}", self.story());
            self.run(0.05);
        }
    }

    #[track_caller]
    pub fn run_to(&mut self, state: &str) {
        self.run_until(|plot| plot.state() == state);
    }

    /// Whether no motor draws anything for a while.
    pub fn stands_for(&mut self, for_s: f64) -> bool {
        let since_s = self.now_s();
        self.run(for_s);
        self.witness.drew_s.max(self.witness.moved_s) <= since_s
    }

    pub fn ask(&mut self, action: RequestAction) {
        let id = format!("at-{}", self.now_s()).as_str().into();
        self.rehearsal.world.publish(Message::Request(Request::new(id, action, None)));
    }

    pub fn end(&mut self) -> Ending {
        loop {
            self.run(1.0);
            if let Some(ending) = self.rehearsal.ending() {
                return ending;
            }
        }
    }

    /// Runs to the end, which must come with every row done once and the light cart lifted.
    #[track_caller]
    pub fn completes(&mut self, case: &str) {
        assert_eq!(self.end(), Ending::Completed, "{case}: {}", self.story());
        let starts = self.states.iter().filter(|(_, state)| state.starts_with("drive")).count();
        let is_right = self.witness.has_seen_each_once(&self.rows, 0.4 + 0.4 * starts as f64);
        assert!(is_right && self.state() == "end", "{case}: {}", self.story());
        let most_m = if self.has_been_in("align") { 1.0 } else { 0.0 };
        assert!(self.witness.rolled_down_m <= most_m, "{case}: {}", self.story());
    }

    pub fn has_been_in(&self, state: &str) -> bool {
        self.states.iter().any(|(_, it)| it == state)
    }

    pub fn codes(&self) -> Vec<&str> {
        self.alarms.iter().map(|(_, alarm)| alarm.code.as_str()).collect()
    }

    pub fn story(&self) -> String {
        let alarms = self.alarms.iter().map(|(at_s, it)| (at_s, &it.code, &it.text));
        format!("{:.2?}\n{:.2?}\n{:.2?}", self.states, Vec::from_iter(alarms), self.witness.lifts)
    }
}

/// When the small mission, undisturbed, is 2 s into each state, on the faults' clock.
pub fn time_of(state: &str) -> f64 {
    static TIMES: std::sync::OnceLock<Vec<(f64, String)>> = std::sync::OnceLock::new();
    let times = TIMES.get_or_init(|| {
        let mut plot = Plot::new(&small());
        plot.completes("undisturbed");
        plot.states.iter().map(|(at_s, it)| (at_s - plot.began_s.unwrap(), it.clone())).collect()
    });
    times.iter().find(|(_, it)| it == state).unwrap().0 + 2.0
}

/// A heavy cart slides while the first row is crossed.
pub fn slide() -> String {
    fault(time_of("drive-01"), 0.0, "kind = 'cart-slide'; cart = 'participant'; ahead_m = 0.9")
}
