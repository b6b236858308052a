//! What the collision service tells the operator.

use headland_fleet::{AlarmBook, Level, Mission};
use headland_geometry::Coord;
use headland_protocol::{Alarm, Risk, Severity, WaitCause, code};
use headland_service::{Instant, Outbox};
use headland_traffic::Refusal;

use crate::predict::risk;

/// A refusal may concern a whole fleet; an alarm has a size limit.
const MOST_NAMED: usize = 20;

/// Members are known by their index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Condition {
    VeryClose(usize, usize),
    Yields(usize),
    Blocked(usize),
    NoSafeOrder,
}

/// One vehicle giving way to another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Yield {
    pub cause: WaitCause,
    pub other: usize,
    pub at: Coord,
    /// Until they would have met.
    pub in_s: f64,
}

/// All that it takes to speak about a mission at one moment.
pub(crate) struct Voice<'a> {
    pub now: Instant,
    pub mission: &'a Mission,
    pub book: &'a mut AlarmBook<Condition>,
    pub out: &'a mut Outbox,
}

impl Voice<'_> {
    /// With the gap and the place, or `None` once they have parted.
    pub fn very_close(&mut self, one: usize, other: usize, found: Option<(f64, Coord)>) {
        let pair = [one.min(other), one.max(other)];
        let alarm = found.map(|(gap_m, at)| {
            let [a, b] = pair.map(|member| self.mission.id(member));
            let text = format!("{a} and {b} may be as little as {gap_m:.1} m apart");
            self.alarm(code::VERY_CLOSE, Severity::Critical, &pair, at, text)
        });
        self.set(Condition::VeryClose(pair[0], pair[1]), alarm);
    }

    pub fn yields(&mut self, member: usize, to: Option<Yield>) {
        let id = self.mission.id(member);
        let Some(Yield { cause, other, at, in_s }) = to else {
            if self.book.clear(self.now, &Condition::Yields(member), self.out) {
                let text = format!("the path of {id} is free");
                let alarm = Alarm::new(code::FREE_PATH, Severity::Info, vec![id.clone()], text);
                self.book.pulse(self.now, level(), alarm, self.out);
            }
            return;
        };
        let (name, place) = (self.mission.id(other), self.place(at));
        let (severity, text) = match cause {
            WaitCause::RightOfWay => {
                (Severity::Info, format!("{id} gives way to {name} at {place}"))
            }
            WaitCause::Predicted => (
                if risk(in_s) == Risk::High { Severity::Critical } else { Severity::Warning },
                format!("{id} would meet {name} in {:.0} s at {place}, and is paused", in_s.ceil()),
            ),
            _ => (Severity::Warning, format!("{id} stops short of {name} at {place}")),
        };
        let alarm = Alarm {
            // In the other cases the clearance does all that is needed, with no countdown after.
            act_on: Some((cause == WaitCause::Predicted).then(|| id.clone()).into_iter().collect()),
            risk: (cause != WaitCause::RightOfWay).then(|| risk(in_s)),
            ..self.alarm(code::COLLISION, severity, &[member, other], at, text).about(id)
        };
        self.set(Condition::Yields(member), Some(alarm));
    }

    /// With who is in the way, where, and how far the member can get.
    pub fn blocked(&mut self, member: usize, by: Option<(usize, Coord, f64)>) {
        let alarm = by.map(|(other, at, reachable_m)| {
            let course = self.mission.members[member].course.as_ref();
            let lost_m = course.map_or(0.0, |course| course.route.length_m() - reachable_m);
            let (id, name, place) =
                (self.mission.id(member), self.mission.id(other), self.place(at));
            let text =
                format!("{name} blocks {id} for good at {place}: {lost_m:.0} m stay undriven");
            let alarm =
                self.alarm(code::ROUTE_BLOCKED, Severity::Warning, &[member, other], at, text);
            Alarm { act_on: Some(Vec::new()), ..alarm.about(id) }
        });
        self.set(Condition::Blocked(member), alarm);
    }

    pub fn no_safe_order(&mut self, refusal: Option<&Refusal>) {
        let alarm = refusal.map(|Refusal { vehicles, at, cause }| {
            let named = &vehicles[..vehicles.len().min(MOST_NAMED)];
            let names: Vec<&str> = named.iter().map(|&it| self.mission.id(it).as_str()).collect();
            let (names, place) = (names.join(" and "), self.place(*at));
            let text = format!("{names} {cause}, near {place}; move one by hand, or retire it");
            let alarm = self.alarm(code::NO_SAFE_ORDER, Severity::Critical, named, *at, text);
            Alarm { act_on: Some(Vec::new()), ..alarm }
        });
        self.set(Condition::NoSafeOrder, alarm);
    }

    fn set(&mut self, condition: Condition, alarm: Option<Alarm>) {
        match alarm {
            Some(alarm) => self.book.raise(self.now, condition, level(), alarm, self.out),
            None => _ = self.book.clear(self.now, &condition, self.out),
        }
    }

    fn alarm(
        &self,
        code: &str,
        severity: Severity,
        of: &[usize],
        at: Coord,
        text: String,
    ) -> Alarm {
        let vehicles = of.iter().map(|&member| self.mission.id(member).clone()).collect();
        let at = Some(self.mission.frame.to_lat_lon(at));
        Alarm { at, ..Alarm::new(code, severity, vehicles, text) }
    }

    fn place(&self, at: Coord) -> String {
        let position = self.mission.frame.to_lat_lon(at);
        format!("{:.6}, {:.6}", position.lat, position.lon)
    }
}

fn level() -> Level {
    Level::Fleet("collision".into())
}
