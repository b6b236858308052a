//! From findings, which noise can make, to hazards, which stop the work.

use std::collections::BTreeMap;

use headland_protocol::cable::code;
use headland_service::Instant;

use super::Guards;

/// These let the winches go. The paper counts a sensor that falls silent among the ropes' rules.
const RELEASING: [&str; 6] = [
    code::ROPE_OBSTACLE,
    code::ROPE_MISALIGNED,
    code::ROPE_SENSOR_FAULT,
    code::ROPE_SLACK,
    code::ROPE_OVER_TENSION,
    code::BOARD_SILENT,
];

/// These may show only while a motor runs, so only another try tells whether the cause has gone.
/// The wait before it doubles with each trip, to spare the machine.
const RETRIED: [&str; 2] = [code::ROPE_OVER_TENSION, code::LIFTER_FAULT];
const LONGEST_WAIT_S: f64 = 60.0;
/// After so many trips, a person must look before the next try.
const MOST_TRIPS: i32 = 6;
/// Trips further apart than this are not of one cause.
const MEMORY_S: f64 = 120.0;

/// A rule that is broken in this pass.
#[derive(Debug, Clone)]
pub struct Finding {
    pub code: &'static str,
    /// The cart or the board.
    pub subject: String,
    pub text: String,
}

#[derive(Debug)]
struct Case {
    finding: Finding,
    found: Instant,
    /// In a row.
    passes: u32,
    trips: i32,
    stands: bool,
}

#[derive(Debug, Default)]
pub struct Hazards {
    cases: BTreeMap<(&'static str, String), Case>,
}

impl Hazards {
    /// Takes the findings of one pass, and says whether the winches are to be released now.
    pub fn judge(&mut self, now: Instant, findings: Vec<Finding>, guards: &Guards) -> bool {
        for finding in findings {
            let key = (finding.code, finding.subject.clone());
            let (passes, trips, stands) =
                self.cases.get(&key).map_or((0, 0, false), |it| (it.passes, it.trips, it.stands));
            let passes = passes.saturating_add(1);
            self.cases.insert(key, Case { finding, found: now, passes, trips, stands });
        }
        let mut releases = false;
        for case in self.cases.values_mut() {
            if case.found < now {
                case.passes = 0;
                case.stands &= now.since_s(case.found) < case.wait_s(guards);
            } else if !case.stands && f64::from(case.passes) >= case.needed_passes(guards) {
                (case.stands, case.trips) = (true, case.trips.saturating_add(1));
                releases |= RELEASING.contains(&case.finding.code);
            }
        }
        self.cases
            .retain(|_, it| it.passes > 0 || it.trips > 0 && now.since_s(it.found) < MEMORY_S);
        releases
    }

    /// Whether the last pass found anything, confirmed or not.
    pub fn has_findings(&self) -> bool {
        self.cases.values().any(|case| case.passes > 0)
    }

    /// A hazard that stands, and that trying again has not got rid of.
    pub fn jam(&self) -> Option<&Finding> {
        let is_jam =
            |it: &&Case| it.stands && it.trips >= MOST_TRIPS && RETRIED.contains(&it.finding.code);
        self.cases.values().find(is_jam).map(|case| &case.finding)
    }

    pub fn standing(&self) -> impl Iterator<Item = &Finding> {
        self.cases.values().filter(|case| case.stands).map(|case| &case.finding)
    }
}

impl Case {
    fn needed_passes(&self, guards: &Guards) -> f64 {
        match self.finding.code {
            // Its watchdog has waited already.
            code::BOARD_SILENT => 1.0,
            // The pull grows by 250 N a pass against a cart that is stuck.
            code::ROPE_OVER_TENSION => guards.confirm_passes - 1.0,
            _ => guards.confirm_passes,
        }
    }

    fn wait_s(&self, guards: &Guards) -> f64 {
        match RETRIED.contains(&self.finding.code) {
            true => (guards.clear_s * 2_f64.powi(self.trips - 1)).min(LONGEST_WAIT_S),
            false => guards.clear_s,
        }
    }
}
