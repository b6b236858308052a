//! Whether each section of the implement is as the route says.

use headland_fleet::Sighting;
use headland_protocol::{Action, Command, Filter, Severity, VehicleState, code};
use headland_service::Instant;

use crate::orders::Orders;
use crate::property::{Case, Property};
use crate::reading::{Reading, Sections};
use crate::streak::{Stopwatch, Streak, change_mps};

/// For how long beyond the nozzle delay a section must be wrong.
const RAISE_S: f64 = 0.7;

/// A section that has had no chance to fail again for so long is given the benefit of the doubt.
const FORGIVE_S: f64 = 10.0;

#[derive(Default)]
pub struct Implement {
    stopwatch: Stopwatch,
    orders: Orders,
    /// Whether the last `go` that it took has it keep every section off.
    is_told_off: bool,
    /// The highest speed since it last slowed down.
    peak_mps: f64,
    sections: Vec<Section>,
}

#[derive(Clone, Default)]
struct Section {
    wrong: Streak,
    /// The level that it failed to take, and when it last did.
    failed: Option<(u8, Instant)>,
}

impl Property for Implement {
    const NAME: &'static str = "implement";
    const CODE: &'static str = code::WRONG_IMPLEMENT_STATE;
    const NEEDS: &'static [Filter] = &[Filter::Routes, Filter::Commands];

    fn command(&mut self, now: Instant, command: &Command) {
        self.orders.note(now, command);
    }

    fn observe(&mut self, seen: &Sighting, case: &mut Case<'_>) {
        let lap_s = self.stopwatch.lap_s(case.member, seen);
        if let Some(Action::Go(go)) = self.orders.in_force(case.now, &seen.report) {
            self.is_told_off = go.implement_off;
        }
        // A vehicle that brakes for a pause has shut its sections, and still says that it moves.
        let is_braking = seen.speed_mps() < self.peak_mps - change_mps(case.member);
        self.peak_mps = seen.speed_mps().max(if is_braking { 0.0 } else { self.peak_mps });
        let may_be_off = is_braking || seen.report.state != VehicleState::Moving;

        if let Some(reading) = Reading::of(case.member, case.mission.limits())
            && let Some(sections) = reading.sections()
        {
            self.weigh(&reading, &sections, may_be_off, lap_s, case);
        }
        for section in &mut self.sections {
            section.failed.take_if(|(_, last)| case.now.since_s(*last) >= FORGIVE_S);
        }
        self.tell(case);
    }
}

impl Implement {
    fn weigh(
        &mut self,
        reading: &Reading<'_>,
        sections: &Sections<'_>,
        may_be_off: bool,
        lap_s: f64,
        case: &Case<'_>,
    ) {
        let needed_s = case.mission.limits().nozzle_delay_s + RAISE_S;
        let is_standing = reading.seen.report.is_standing();
        self.sections.resize(sections.count(), Section::default());
        for (index, section) in self.sections.iter_mut().enumerate() {
            let level = sections.level(index);
            let missed = match level {
                0 if is_standing || may_be_off || self.is_told_off => None,
                _ if is_standing || self.is_told_off => Some(0),
                _ => sections.missed_level(index),
            };
            if missed.is_some() && !is_standing && (reading.is_astray() || reading.is_askew()) {
                continue;
            }
            let has_failed = section.wrong.lasts(missed.is_some(), lap_s, needed_s);
            match missed {
                Some(wanted) if has_failed || section.failed.is_some() => {
                    section.failed = Some((wanted, case.now));
                }
                _ => section.failed = section.failed.filter(|&(wanted, _)| wanted != level),
            }
        }
    }

    fn tell(&self, case: &mut Case<'_>) {
        let failures = (1..).zip(&self.sections).filter_map(|(n, it)| Some((n, it.failed?.0)));
        let numbers: Vec<usize> = failures.clone().map(|(number, _)| number).collect();
        if numbers.is_empty() {
            return case.clear("");
        }
        let list: Vec<String> = numbers.iter().map(usize::to_string).collect();
        let noun = if numbers.len() == 1 { "section" } else { "sections" };
        let failing = match failures.filter(|&(_, wanted)| wanted == 0).count() {
            count if count == numbers.len() => "does not shut",
            _ => "does not follow its route with",
        };
        let text = format!("{failing} {noun} {}", list.join(", "));
        case.raise_on_sections("", Severity::Warning, text, numbers);
    }
}
