//! The scans of a recorded mission, each labelled with the zone that it was taken in.

use std::collections::{BTreeMap, VecDeque};

use headland_geometry::{Frame, Pose, wrap_rad};
use headland_planner::orchard::Chart;
use headland_protocol::orchard::{Indicators, Map, SemanticState};
use headland_protocol::sensing::{Cloud, Kit, Said};
use headland_protocol::{Message, Plan, VehicleId};

use super::{CLOUD_MS, Motion, STEP_MS, indicators, mapped};
use crate::echoes::{Echoes, ahead};
use crate::grid::Grid;

/// A scan is placed between two reports that are no further apart than this.
const REPORTS_MS: i64 = 1100;

/// A pose that is less sure than this gives no label.
const ACCURACY_M: f64 = 1.0;

/// So many scans may wait for the report that follows them.
const WAITING: usize = 16;

/// One scan.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    /// By the zones.
    pub state: SemanticState,
    /// Since the scan before; absent for the first, and after a break.
    pub motion: Option<Motion>,
    /// From the laser alone.
    pub laser: Indicators,
    /// With the cloud, if there was one.
    pub stereo: Option<Indicators>,
}

/// Give it every message of a mission after the plan.
pub struct Tour {
    name: String,
    frame: Frame,
    chart: Chart,
    drives: BTreeMap<VehicleId, Drive>,
}

struct Drive {
    kit: Kit,
    grid: Grid,
    waiting: VecDeque<(i64, Echoes)>,
    scanned_ms: Option<i64>,
    cloud: Option<Cloud>,
    reported: Option<(i64, Pose)>,
    sampled: Option<(i64, Pose)>,
    samples: Vec<Sample>,
}

impl Tour {
    /// `zones` says what kind each place truly is.
    pub fn new(plan: &Plan, zones: &Map) -> Self {
        let frame = Frame::new(plan.origin);
        let drives = plan.vehicles.iter().filter_map(|vehicle| {
            let kit = *vehicle.sensors.as_deref()?;
            let (waiting, scanned_ms, cloud, reported, sampled, samples) = Default::default();
            let drive = Drive {
                kit,
                grid: Grid::new(vehicle),
                waiting,
                scanned_ms,
                cloud,
                reported,
                sampled,
                samples,
            };
            Some((vehicle.id.clone(), drive))
        });
        let chart = Chart::new(zones, &[], &frame);
        Self { name: plan.name.clone(), frame, chart, drives: drives.collect() }
    }

    /// Takes in scans, clouds and telemetry, and ignores the rest.
    pub fn hear(&mut self, message: &Message) {
        let (Message::Sensing(id, _) | Message::Telemetry(id, _)) = message else { return };
        let Some(drive) = self.drives.get_mut(id) else { return };
        match message {
            Message::Sensing(_, Said::Cloud(cloud)) => drive.cloud = Some(cloud.clone()),
            Message::Sensing(_, Said::Scan(scan))
                if drive.scanned_ms.is_none_or(|it| it.abs_diff(scan.time_ms) >= STEP_MS) =>
            {
                drive.scanned_ms = Some(scan.time_ms);
                drive.waiting.extend(Echoes::of(scan).map(|echoes| (scan.time_ms, echoes)));
                drive.waiting.drain(..drive.waiting.len().saturating_sub(WAITING));
            }
            Message::Telemetry(_, report)
                if report.accuracy_m.is_none_or(|it| it <= ACCURACY_M) =>
            {
                let pose = self.frame.to_pose(report.position(), report.heading_deg);
                drive.place(&self.chart, (report.time_ms, pose));
            }
            _ => {}
        }
    }

    /// The mission's name, and the samples of one tractor after another.
    pub fn finish(self) -> (String, Vec<Sample>) {
        (self.name, self.drives.into_values().flat_map(|drive| drive.samples).collect())
    }
}

impl Drive {
    /// Labels the scans that were taken between the last report and this one.
    fn place(&mut self, chart: &Chart, (to_ms, to): (i64, Pose)) {
        let Some((from_ms, from)) = self.reported.replace((to_ms, to)) else { return };
        while let Some((time_ms, echoes)) = self.waiting.pop_front_if(|it| it.0 <= to_ms) {
            if time_ms < from_ms || !(1..=REPORTS_MS).contains(&(to_ms - from_ms)) {
                continue;
            }
            let share = (time_ms - from_ms) as f64 / (to_ms - from_ms) as f64;
            let yaw_rad = from.yaw_rad + wrap_rad(to.yaw_rad - from.yaw_rad) * share;
            let now = (time_ms, Pose { at: from.at + (to.at - from.at) * share, yaw_rad });
            let before = self.sampled.replace(now);
            let before = before.filter(|it| it.0.abs_diff(time_ms) <= REPORTS_MS as u64);
            let cloud = self.cloud.as_ref();
            let cloud = cloud.filter(|it| it.time_ms.abs_diff(time_ms) <= CLOUD_MS);
            let laser = ahead(now.1, self.kit.laser_ahead_m);
            self.grid.add(time_ms, laser, &echoes.solid);
            self.samples.push(Sample {
                state: mapped(chart, laser),
                motion: before.map(|before| Motion::between(before, now)),
                laser: indicators(&echoes, &self.grid, None, &self.kit, None),
                stereo: cloud
                    .map(|cloud| indicators(&echoes, &self.grid, Some(cloud), &self.kit, None)),
            });
        }
    }
}
