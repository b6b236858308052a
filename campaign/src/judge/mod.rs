//! Checks the promises, from the true poses and from what is said on the bus.

mod course;
mod outage;
mod sky;
mod subject;

use std::collections::BTreeMap;
use std::fmt;

use course::Course;
use headland_geometry::Frame;
use headland_mission::Planned;
use headland_protocol::{Action, Alarm, Command, Message, Phase, Policy, VehicleId, code};
use headland_simulator::Truth;
use outage::Outages;
use sky::Sky;
use subject::Subject;

use crate::faults::{Deed, Faults};
use crate::shape::towards;

/// The judge's own error in finding a vehicle's distance along its route.
const ALONG_TOLERANCE_M: f64 = 0.1;

/// The lease of a vehicle that seems to report once a second, as it may while reports are lost.
const LONGEST_LEASE_S: f64 = 3.0;

/// What Headland promises.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Promise {
    /// No two footprints touch.
    NoContact,
    /// Once the faults have healed, every route is driven and the mission says so.
    Completion,
    /// No vehicle passes the furthest `until_m` that it was sent.
    WithinAuthority,
    /// The ground that one vehicle's valid `go`s authorise never meets another's.
    ExclusiveGround,
    /// `seq` only grows.
    GrowingSeq,
    /// Without collision or recovery, vehicles stop within their lease and braking time.
    FailSafe,
    /// A collision service that starts with no state clears nobody while an earlier lease runs.
    PatientSuccessor,
    /// The guard has nothing to do while positions are true.
    SilentGuard,
    /// No two drones in the air are nearer than the separation.
    Separation,
    /// No drone's battery runs flat in the air.
    NeverFlat,
    /// No drone leaves the field or enters its no-fly zone.
    InsideFence,
    /// Every service starts, and none panics.
    Runs,
}

/// A broken promise.
#[derive(Debug, Clone, PartialEq)]
pub struct Failure {
    /// Which.
    pub promise: Promise,
    /// When, in virtual time.
    pub at_s: f64,
    /// What happened.
    pub text: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} is broken at {:.2} s: {}", self.promise, self.at_s, self.text)
    }
}

pub(crate) struct Judge {
    frame: Frame,
    /// Those on the ground. A mission has either these or drones.
    subjects: Vec<Subject>,
    pub sky: Sky,
    numbers: BTreeMap<VehicleId, usize>,
    outages: Outages,
    has_right_of_way: bool,
    has_true_positions: bool,
    is_calm: bool,
    /// When the last lease ends that a collision service without state has inherited.
    inherited_until_s: f64,
    /// The first.
    pub failure: Option<Failure>,
    pub is_completed: bool,
    pub least_gap_m: f64,
    pub last_motion_s: f64,
}

impl Judge {
    pub fn new(planned: &Planned, faults: &Faults) -> Self {
        let frame = Frame::new(planned.plan.origin);
        let subjects =
            planned.plan.vehicles.iter().filter(|it| !it.flies()).filter_map(|vehicle| {
                let course = Course::new(vehicle, planned.routes.get(&vehicle.id)?, &frame);
                Some(Subject::new(vehicle.clone(), course))
            });
        let subjects: Vec<Subject> = subjects.collect();
        Self {
            sky: Sky::new(planned, faults, &frame),
            frame,
            numbers: subjects.iter().map(|it| it.vehicle.id.clone()).zip(0..).collect(),
            subjects,
            outages: Outages::default(),
            has_right_of_way: planned.plan.policy == Policy::RightOfWay,
            has_true_positions: !faults.moves_positions(),
            is_calm: faults.is_calm(),
            inherited_until_s: 0.0,
            failure: None,
            is_completed: false,
            least_gap_m: f64::INFINITY,
            last_motion_s: 0.0,
        }
    }

    pub fn fail(&mut self, at_s: f64, promise: Promise, text: String) {
        self.failure.get_or_insert(Failure { promise, at_s, text });
    }

    pub fn note(&mut self, now_s: f64, deed: &Deed) {
        if self.outages.note(now_s, deed) {
            self.subjects.iter_mut().for_each(|subject| subject.seq = None);
        }
        if matches!(deed, Deed::Wipe(id) if id.name.as_str() == "collision") {
            let last_s = self.subjects.iter().map(Subject::leased_until_s).fold(0.0, f64::max);
            self.inherited_until_s = last_s.min(now_s + LONGEST_LEASE_S);
        }
    }

    pub fn see(&mut self, now_s: f64, fleet: &[Truth]) {
        if let Some((promise, text)) = self.sky.see(now_s, fleet, &self.frame) {
            self.fail(now_s, promise, text);
        }
        self.last_motion_s = self.last_motion_s.max(self.sky.last_motion_s);
        self.is_completed |= self.sky.has_done_its_best();
        for truth in fleet {
            let Some(&number) = self.numbers.get(&truth.vehicle) else { continue };
            let pose = self.frame.to_pose(truth.position, truth.heading_deg);
            self.subjects[number].see(now_s, pose.at, towards(pose.yaw_rad), truth.speed_mps);
            if truth.speed_mps > 0.0 {
                self.last_motion_s = now_s;
                self.check_motion(now_s, number);
            }
        }
        for one in 0..self.subjects.len() {
            for other in 0..one {
                let (a, b) = (&self.subjects[one], &self.subjects[other]);
                let shapes = a.shape.as_ref().zip(b.shape.as_ref());
                let gap_m = shapes.and_then(|(a, b)| a.gap_below_m(b, self.least_gap_m));
                self.least_gap_m = gap_m.unwrap_or(self.least_gap_m);
                if gap_m == Some(0.0) {
                    let text = format!("{} and {} touch", b.vehicle.id, a.vehicle.id);
                    self.fail(now_s, Promise::NoContact, text);
                }
            }
        }
    }

    pub fn hear(&mut self, now_s: f64, message: &Message) {
        match message {
            Message::Telemetry(id, report) => {
                if let Some(&number) = self.numbers.get(id) {
                    self.subjects[number].read_clock(now_s, report.time_ms);
                }
            }
            Message::Command(id, command) => {
                if let Some(&number) = self.numbers.get(id) {
                    self.check_command(now_s, number, command);
                }
            }
            Message::Unit(id, unit) => self.sky.hear_unit(id, unit),
            Message::Clearance(id, it) if it.wait.is_none() && now_s < self.inherited_until_s => {
                let until_s = self.inherited_until_s;
                let text = format!("{id} is cleared, though a lease runs until {until_s:.2} s");
                self.fail(now_s, Promise::PatientSuccessor, text);
            }
            Message::FleetAlarm(_, alarm) if alarm.active && self.is_uncalled_for(alarm) => {
                self.fail(now_s, Promise::SilentGuard, alarm.text.clone());
            }
            Message::Status(status) if status.phase.is_over() => {
                self.is_completed =
                    status.phase == Phase::Completed && self.unfinished().is_empty();
                if !self.is_completed {
                    let text = format!("it is {}, but {}", status.phase.name(), self.unfinished());
                    self.fail(now_s, Promise::Completion, text);
                }
            }
            _ => {}
        }
    }

    /// The robots that are not at the ends of their routes, in words.
    pub fn unfinished(&self) -> String {
        let robots = self.subjects.iter().filter(|it| it.vehicle.is_commanded());
        let lines =
            robots.filter(|it| !it.is_at_end()).map(|Subject { vehicle, course, .. }| {
                format!("{} is at {:.1} of {:.1} m", vehicle.id, course.along_m, course.length_m)
            });
        lines.chain(self.sky.unfinished()).collect::<Vec<_>>().join(", ")
    }

    /// Where a vehicle truly is, in words.
    pub fn place(&self, vehicle: &VehicleId) -> String {
        match self.numbers.get(vehicle) {
            Some(&number) => format!("at {:.2} m", self.subjects[number].course.along_m),
            None => self.sky.place(vehicle),
        }
    }

    pub fn arrivals_s(&self) -> Vec<Option<f64>> {
        self.subjects.iter().map(|subject| subject.arrived_s).collect()
    }

    fn check_motion(&mut self, now_s: f64, number: usize) {
        let Subject { vehicle, course, furthest_m, set_back_s, .. } = &self.subjects[number];
        if !vehicle.is_commanded() {
            return;
        }
        let (id, along_m) = (&vehicle.id, course.along_m);
        let stopping_s = LONGEST_LEASE_S + set_back_s + vehicle.work_speed_mps / vehicle.brake_mps2;
        let long_gone = self.outages.gone().find(|(_, since_s)| now_s - since_s > stopping_s + 0.1);
        if along_m > furthest_m + ALONG_TOLERANCE_M {
            let text = format!("{id} is at {along_m:.2} m, and was let go to {furthest_m:.2} m");
            self.fail(now_s, Promise::WithinAuthority, text);
        } else if let Some((name, since_s)) = long_gone {
            let text = format!("{id} moves, though {name} has been gone since {since_s:.2} s");
            self.fail(now_s, Promise::FailSafe, text);
        }
    }

    fn check_command(&mut self, now_s: f64, number: usize, command: &Command) {
        let subject = &mut self.subjects[number];
        if let Some(before) = subject.seq.replace(command.seq).filter(|&it| it >= command.seq) {
            let text = format!("{} is sent {} after {before}", subject.vehicle.id, command.seq);
            return self.fail(now_s, Promise::GrowingSeq, text);
        }
        let Action::Go(go) = &command.action else { return };
        let from_m = subject.authorised_m(now_s);
        subject.take_go(now_s, go);

        // Only what this `go` adds can clash anew.
        let ours = &self.subjects[number];
        let added = ours.course.ground(from_m, ours.authorised_m(now_s));
        let clashes = |theirs: &&Subject| {
            let ground = theirs.course.ground(theirs.course.along_m, theirs.authorised_m(now_s));
            let mut ground = ground.iter().chain(&theirs.shape);
            ground.any(|theirs| added.iter().any(|ours| ours.touches(theirs)))
        };
        let robots = self.subjects.iter().filter(|it| it.vehicle.is_commanded());
        let mut others = robots.filter(|it| it.vehicle.id != ours.vehicle.id);
        if let Some(theirs) = others.find(clashes).filter(|_| self.has_right_of_way) {
            let text = format!(
                "{} may go to {:.2} m, while {} at {:.2} m may go to {:.2} m",
                ours.vehicle.id,
                go.until_m,
                theirs.vehicle.id,
                theirs.course.along_m,
                theirs.authorised_m(now_s)
            );
            self.fail(now_s, Promise::ExclusiveGround, text);
        }
    }

    /// To stop short of a vehicle is the guard's duty whenever reports are missing or in doubt. To
    /// find two robots very close, or about to meet, means that right of way has failed.
    fn is_uncalled_for(&self, alarm: &Alarm) -> bool {
        let is_of_guard = match alarm.code.as_str() {
            code::VERY_CLOSE => true,
            code::COLLISION => !alarm.targets().is_empty() || self.is_calm && alarm.risk.is_some(),
            _ => false,
        };
        let is_robot =
            |id| self.numbers.get(id).is_some_and(|&it| self.subjects[it].vehicle.is_commanded());
        is_of_guard
            && self.has_right_of_way
            && self.has_true_positions
            && alarm.vehicles.iter().all(is_robot)
    }
}
