//! Adds the receiver and the laser to an epoch, with each sensor's tests that need no other.

use std::sync::Arc;

use headland_geometry::{Coord, Frame, Pose, distance_m};
use headland_protocol::Fix;
use headland_protocol::orchard::SemanticState;
use headland_protocol::sensing::{Beam, Gnss, Instrument, Kit, Scan};

use crate::Context;
use crate::epoch::{Epoch, Position, Set};
use crate::filter::Filter;
use crate::intake::Intake;
use crate::matching::{self, Matcher};
use crate::rows::Rows;

/// The deviation of a sound fixed solution: under open sky, and near trees.
const OPEN_M: f64 = 0.015;
const SHADED_M: f64 = 0.03;

/// No tractor changes its velocity faster, beyond what the noise of a reading accounts for.
const HARDEST_MPS2: f64 = 2.0;
const JUMP_M: f64 = 0.08;

/// A laser is blind when more than this share of its beams measure nothing.
const BLIND_SHARE: f64 = 0.6;

/// Guesses for a match that are nearer together than this lead to the same one.
const ALIKE_M: f64 = 0.08;

/// A sensor that has failed a test of its own, and how.
pub type Defect = (Instrument, &'static str);

/// What is known at the beginning of an epoch.
#[derive(Clone, Copy)]
pub struct Before<'a> {
    pub filter: &'a Filter,
    pub trusted: Set,
}

#[derive(Debug)]
pub struct Reader {
    pub frame: Frame,
    pub rows: Arc<Rows>,
    pub kit: Kit,
    matcher: Matcher,
    last_ranges: Vec<u32>,
    last_fix: Option<Coord>,
    last_velocity_mps: Option<Coord>,
}

impl Reader {
    pub fn new(frame: Frame, rows: Arc<Rows>, kit: Kit) -> Self {
        let (matcher, last_ranges) = (Matcher::default(), Vec::new());

        Self { frame, rows, kit, matcher, last_ranges, last_fix: None, last_velocity_mps: None }
    }

    /// The next epoch does not follow from the last.
    pub fn forget(&mut self) {
        *self = Self::new(self.frame, Arc::clone(&self.rows), self.kit);
    }

    pub fn complete(
        &mut self,
        epoch: &mut Epoch,
        intake: &Intake,
        before: Before<'_>,
        context: &Context<'_>,
    ) -> Vec<Defect> {
        let filter = before.filter;
        let from_ms = epoch.time_ms - (epoch.step_s * 1e3).round() as i64;
        let fix = intake.fixes.until(epoch.time_ms).filter(|it| it.0 > from_ms);
        epoch.fix = fix.map(|(_, fix)| {
            let lag_m = filter.motion().0 * (epoch.time_ms - fix.time_ms) as f64 / 1e3;
            let position = self.position(fix, context.state);
            let deviation_m = position.deviation_m.hypot(0.1 * lag_m);
            Position { at: position.at + filter.pose().forward() * lag_m, deviation_m, ..position }
        });
        self.follow_receiver(epoch);
        let mut defects =
            Vec::from_iter(epoch.has_jumped.then_some((Instrument::Gnss, "it jumps")));
        let scan = intake.scans.until(epoch.time_ms).filter(|it| it.0 > from_ms);
        let defect = scan.and_then(|(_, scan)| self.test_laser(scan));
        defects.extend(defect.map(|defect| (Instrument::Laser, defect)));
        match scan.filter(|it| it.0 == epoch.time_ms && defect.is_none()) {
            Some((_, scan)) => self.look(epoch, scan, before, context),
            None => self.matcher.forget(),
        }

        defects
    }

    /// What a fix is worth where the tractor is.
    pub fn position(&self, fix: &Gnss, state: SemanticState) -> Position {
        let at = self.frame.to_local(fix.position());
        let usual_m = match fix.fix {
            Fix::RtkFixed if state.has_trees() || self.rows.are_near(at) => SHADED_M,
            Fix::RtkFixed => OPEN_M,
            poorer => poorer.error_m(),
        };
        let deviation_m = usual_m.max(fix.accuracy_m.unwrap_or(0.0) / 2.0);
        Position { at, deviation_m, is_exact: deviation_m <= 2.0 * SHADED_M }
    }

    fn follow_receiver(&mut self, epoch: &mut Epoch) {
        let (at, step_s) = (epoch.fix.filter(|it| it.is_exact).map(|it| it.at), epoch.step_s);
        let travel_m =
            at.zip(std::mem::replace(&mut self.last_fix, at)).map(|(to, from)| to - from);
        epoch.has_jumped = travel_m.zip(self.last_velocity_mps).is_some_and(|(travel_m, last)| {
            distance_m(travel_m, last * step_s) > JUMP_M + HARDEST_MPS2 * step_s * step_s
        });
        epoch.travel_m = travel_m.filter(|_| !epoch.has_jumped);
        self.last_velocity_mps = epoch.travel_m.map(|it| it / step_s);
    }

    fn test_laser(&mut self, scan: &Scan) -> Option<&'static str> {
        let (mut hits, mut blind) = (0, 0.0);
        for (_, beam) in scan.beams() {
            match beam {
                Beam::Hit(_) => hits += 1,
                Beam::TooClose | Beam::Invalid => blind += 1.0,
                Beam::Clear => {}
            }
        }
        let ranges: Vec<_> = scan.ranges.iter().map(|it| it.to_bits()).collect();
        // Even at rest, noise changes some of a few ranges.
        let is_repeated = hits >= 5 && ranges == self.last_ranges;
        self.last_ranges = ranges;
        match blind >= BLIND_SHARE * scan.ranges.len() as f64 {
            true => Some("it is blind"),
            false => is_repeated.then_some("it repeats one scan"),
        }
    }

    fn look(&mut self, epoch: &mut Epoch, scan: &Scan, before: Before<'_>, context: &Context<'_>) {
        let (points, step_s) = (matching::points(scan), epoch.step_s);
        let Before { filter, trusted } = before;
        let (steady_m, steady_rad) = (filter.motion().0 * step_s, filter.motion().1 * step_s);
        let known = filter.calibration();
        let wheels_m = epoch.wheels_m.filter(|_| trusted.has(Instrument::Wheels));
        let gyro_rad = epoch.gyro_rad.filter(|_| trusted.has(Instrument::Gyro));
        let steering_per_m = epoch.steering_per_m.filter(|_| trusted.has(Instrument::Steering));
        // No one sensor enters both guesses, unless it is the last of its kind.
        let gyro_rad = gyro_rad.map(|it| it - known.bias_rad_per_s * step_s);
        let steered_rad = steering_per_m.map(|it| it * steady_m).or(gyro_rad).unwrap_or(steady_rad);
        let wheels_m = wheels_m.map_or(steady_m, |it| it / (1.0 + known.slip));
        let one = (wheels_m, gyro_rad.unwrap_or(steered_rad));
        let is_alike = (one.0 - steady_m).abs() + 5.0 * (one.1 - steered_rad).abs() < ALIKE_M;
        let guesses = &[one, (steady_m, steered_rad)][..if is_alike { 1 } else { 2 }];
        epoch.laser = self.matcher.follow(&points, guesses, self.kit.laser_ahead_m);

        // Rows are sought only where the tractor finds itself among trees, or about to be.
        if context.may_use_rows && context.state != SemanticState::OpenField {
            let (ahead_m, turn_rad) = epoch.laser.map_or(one, |it| (it.ahead_m, it.turn_rad));
            let laser = filter.laser();
            let at = laser.offset(ahead_m, self.kit.laser_ahead_m * turn_rad);
            (epoch.rows, epoch.ends) =
                self.rows.fit(Pose { at, yaw_rad: laser.yaw_rad + turn_rad }, &points);
        }
    }
}
