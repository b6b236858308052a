//! The first pose: at the start of a mission, and after a restart of the station or the tractor.

use headland_geometry::{Pose, distance_m};
use headland_protocol::Start;
use headland_protocol::sensing::Controller;

use crate::Context;
use crate::filter::Filter;
use crate::intake::Intake;
use crate::matching;
use crate::reading::Reader;

/// The deviation of a heading: one that was fused or measured, and one that is only planned.
const KNOWN_RAD: f64 = 0.025;
const PLANNED_RAD: f64 = 0.1;

/// The longest that a tractor drives on when it is no longer heard: its lease, and braking.
const RUNS_ON_S: f64 = 2.5;

/// How far a first fix may be from where the last pose, or the rows, put the tractor.
const AGREED_M: f64 = 0.4;

/// After so long, the last pose no longer overrules the receiver: the tractor may have been moved.
const REMEMBERED_MS: i64 = 60_000;

/// What there is to start from.
pub struct Clues<'a> {
    pub report: &'a Controller,
    pub context: &'a Context<'a>,
    pub intake: &'a Intake,
    pub reader: &'a Reader,
    pub planned: Option<Start>,
    /// The filter from before a break in the reports, and the time since they resumed.
    pub earlier: Option<(&'a Filter, i64)>,
}

impl Clues<'_> {
    /// A filter that is placed, or why there can be none yet.
    pub fn filter(&self) -> Result<Filter, &'static str> {
        let Reader { frame, rows, kit, .. } = self.reader;
        let fresh = || Filter::new(kit.laser_ahead_m, rows.half_canopy_m);
        let mut filter = self.earlier.map_or_else(fresh, |(earlier, _)| earlier.clone());
        if let Some(belief) = self.report.belief {
            let pose = frame.to_pose(belief.position(), belief.heading_deg);
            let deviation_m = (belief.accuracy_m / 2.0).max(0.02);
            filter.place(pose, [deviation_m, deviation_m, KNOWN_RAD]);
            return Ok(filter);
        }
        let now_ms = self.report.time_ms;
        let fix = self.intake.fixes.until(now_ms).filter(|it| now_ms - it.0 <= 1_000);
        let (fix_ms, fix) = fix.ok_or("it waits for a first fix")?;
        let position = self.reader.position(fix, self.context.state);
        let deviation_m = position.deviation_m;
        let heading = |heading_deg| frame.to_pose(fix.position(), heading_deg).yaw_rad;
        let earlier = self.earlier.filter(|it| it.1 < REMEMBERED_MS).map(|it| it.0);
        let (yaw_rad, yaw_deviation_rad) = match (earlier, fix.heading_deg) {
            (Some(earlier), _) => carry_on(earlier, position.at)?,
            (None, Some(heading_deg)) => (heading(heading_deg), KNOWN_RAD),
            (None, None) => {
                let planned = self.planned.and_then(|start| start.heading_deg).map(heading);
                let yaw_rad = self.on_route(position.at).or(planned);
                (yaw_rad.ok_or("nothing says which way it points")?, PLANNED_RAD)
            }
        };
        let along_m = deviation_m + 2.0 * (now_ms - fix_ms) as f64 / 1e3;
        filter.place(Pose { at: position.at, yaw_rad }, [along_m, deviation_m, yaw_deviation_rad]);
        self.check_rows(&filter).map(|()| filter)
    }

    fn on_route(&self, at: headland_geometry::Coord) -> Option<f64> {
        let route = self.context.route?;
        let along_m = self.report.along_m.unwrap_or_else(|| {
            let first = Pose { at, ..route.pose_at(0.0) };
            route.locate(first, 0.0..=route.length_m(), 0.0).along_m
        });
        Some(route.pose_at(along_m).yaw_rad)
    }

    /// Between rows, the receiver's word alone is not enough.
    fn check_rows(&self, filter: &Filter) -> Result<(), &'static str> {
        let scan = self.intake.scans.until(self.report.time_ms);
        let points = scan.map_or_else(Vec::new, |(_, scan)| matching::points(scan));
        let (lines, _) = self.reader.rows.fit(filter.laser(), &points);
        let offset_m = lines.iter().map(|line| filter.offset(line).0).sum::<f64>();
        let is_among_rows = self.reader.rows.are_beside(filter.pose().at);
        match offset_m.abs() <= AGREED_M * lines.len() as f64 && !lines.is_empty() {
            false if is_among_rows => Err("the rows in sight do not bear out its first fix"),
            _ => Ok(()),
        }
    }
}

/// The yaw and its deviation, if a fix lies where the tractor may have come to rest.
fn carry_on(earlier: &Filter, fix: headland_geometry::Coord) -> Result<(f64, f64), &'static str> {
    let (pose, (speed_mps, rate_rad_per_s)) = (earlier.pose(), earlier.motion());
    let (half_m, half_rad) = (speed_mps * RUNS_ON_S / 2.0, rate_rad_per_s * RUNS_ON_S / 2.0);
    let [along_m, _, yaw_rad] = earlier.deviations();
    let by = crate::rows::beside(pose, fix);
    let sway_m = 2.0 * (half_m * half_rad).abs();
    let is_reached = distance_m(fix, pose.offset(half_m, 0.0))
        <= half_m.abs() + AGREED_M + 3.0 * along_m
        && by.y.abs() <= AGREED_M + sway_m;
    let turned_rad = if speed_mps.abs() > 0.1 { rate_rad_per_s * by.x / speed_mps } else { 0.0 };
    is_reached
        .then_some((pose.yaw_rad + turned_rad, yaw_rad + KNOWN_RAD + half_rad.abs() / 2.0))
        .ok_or("its receiver puts it elsewhere than it was before the break")
}
