//! Follows a recording once, and keeps what the report says. Every list has a limit.

pub mod actions;
pub mod alarms;
mod diary;
pub mod flaws;
pub mod flight;
pub mod logbook;
pub mod notices;
pub mod photos;
mod reading;
pub mod senses;
pub mod series;
pub mod shift;
pub mod talks;
pub mod timesheet;
pub mod trace;
mod track;
mod trail;

use geo::LineString;
use headland_geometry::{Frame, LatLon};
use headland_protocol::{Link, Plan, Status, VehicleKind};
use headland_recording::Recorded;
use headland_service::{Duration, Instant};

use self::actions::Actions;
use self::alarms::Alarms;
use self::flaws::Flaws;
use self::flight::{Flight, Metrics};
use self::logbook::Logbook;
use self::notices::Notices;
use self::photos::Photos;
use self::reading::Reading;
use self::senses::Senses;
use self::shift::Shift;
use self::talks::Talks;
use crate::ground::cover::Coverage;
use crate::ground::trees::Sprayed;
use crate::ground::{self, Applied};
use crate::{Error, words};

/// Vehicles brake and alarms clear for so long after the end. A station may then run on for days.
const AFTERMATH: Duration = Duration::from_secs(5);

/// Most of a recording, and of no use here.
const SKIPPED: [&str; 13] = [
    "/command",
    "/clearance",
    "/board",
    "/permit",
    "/sensor/gnss",
    "/sensor/odometry",
    "/sensor/gyro",
    "/sensor/scan",
    "/sensor/cloud",
    "/controller",
    "/estimate",
    "/task-goal",
    "/task-feedback",
];

/// From the mission's start to its end, or to the end of the recording.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub from: Instant,
    pub to: Instant,
}

impl Span {
    /// The time since the start; negative before it.
    pub fn at_s(&self, at: Instant) -> f64 {
        at.since_s(self.from) - self.from.since_s(at)
    }

    pub fn length_s(&self) -> f64 {
        self.to.since_s(self.from)
    }
}

pub struct Facts {
    pub plan: Plan,
    /// As it stood last.
    pub status: Status,
    pub frame: Frame,
    pub name: String,
    pub site: String,
    pub files: Vec<String>,
    pub span: Span,
    pub vehicles: Vec<Logbook>,
    pub applied: Option<Applied>,
    pub coverage: Option<Coverage>,
    pub sprayed: Option<Sprayed>,
    pub photos: Photos,
    pub talks: Talks,
    pub alarms: Alarms,
    pub notices: Notices,
    pub actions: Actions,
    pub flaws: Flaws,
}

impl Facts {
    pub fn read(recorded: &Recorded) -> Result<Self, Error> {
        let mut reading = Reading::new(recorded);
        let mut first_damage = None;
        for entry in recorded.read() {
            let (now, packet) = match entry {
                Ok((now, _)) if now > recorded.ended + AFTERMATH && recorded.phase.is_over() => {
                    break;
                }
                Ok(entry) => entry,
                Err(damage) => {
                    reading.flaws.damage(&damage);
                    first_damage.get_or_insert(damage);
                    continue;
                }
            };
            reading.advance(now);
            if SKIPPED.iter().any(|ending| packet.topic.ends_with(ending))
                && !packet.topic.contains("/alarm/")
            {
                continue;
            }
            match packet.open(&recorded.site) {
                Some(Ok(message)) => reading.hear(now, &message, packet.retained),
                Some(Err(_)) => reading.flaws.invalid += 1,
                None => {}
            }
        }
        reading.finish(recorded).ok_or(first_damage.map_or(Error::NoPlan, Error::Unreadable))
    }

    /// Rings of the plan, in the mission's frame.
    pub fn local(&self, rings: &[Vec<LatLon>]) -> Vec<LineString> {
        ground::local(&self.frame, rings).into_iter().map(LineString).collect()
    }

    /// Whether there is no drone, orchard tractor or agribot.
    pub fn has_only_tractors(&self) -> bool {
        let mut kinds = self.plan.vehicles.iter().map(|vehicle| vehicle.kind);
        kinds.all(|kind| matches!(kind, VehicleKind::Tractor | VehicleKind::Person))
    }

    pub fn flights(&self) -> impl Iterator<Item = (&Logbook, &Flight)> {
        self.vehicles.iter().filter_map(|it| Some((it, it.diary.flight()?)))
    }

    /// Of all drones together.
    pub fn fleet_metrics(&self) -> Option<Metrics> {
        self.flights().map(|(_, flight)| flight.metrics).reduce(Metrics::with)
    }

    pub fn senses(&self) -> impl Iterator<Item = (&Logbook, &Senses)> {
        self.vehicles.iter().filter_map(|it| Some((it, it.diary.senses()?)))
    }

    pub fn shifts(&self) -> impl Iterator<Item = (&Logbook, &Shift)> {
        self.vehicles.iter().filter_map(|it| Some((it, it.diary.shift()?)))
    }

    /// How many of the vehicles were not real.
    pub fn simulated(&self) -> usize {
        let is_virtual = words::utc(self.span.from).is_none();
        self.vehicles.iter().filter(|it| is_virtual || it.vehicle.link == Link::Sim).count()
    }
}
