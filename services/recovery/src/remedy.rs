//! The strategies that are being applied to one vehicle.

use std::collections::BTreeMap;

use headland_protocol::air::Descent;
use headland_protocol::{Alarm, Id};
use headland_service::{Instant, seconds};

use crate::strategy::Step;

/// The time that a restart is given to work.
const RESTART_S: f64 = 5.0;

/// The strategy against one standing alarm.
#[derive(Debug)]
pub(crate) struct Remedy {
    pub code: String,
    pub text: String,
    steps: Vec<Step>,
    restarts_left: u8,
    next_restart: Instant,
}

impl Remedy {
    pub fn stops(&self) -> bool {
        self.steps.contains(&Step::Stop {})
    }

    /// If it pauses the vehicle: for how long after the alarm has cleared.
    fn pause_s(&self) -> Option<f64> {
        self.steps
            .iter()
            .find_map(|step| match *step {
                Step::Pause { resume_after_s } => Some(resume_after_s),
                _ => None,
            })
            .or(self.descent().map(|_| 0.0))
    }

    fn descent(&self) -> Option<Descent> {
        let all = [(Step::Land {}, Descent::Land), (Step::Return {}, Descent::Return)];
        all.into_iter().find(|(step, _)| self.steps.contains(step)).map(|(_, descent)| descent)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Remedies {
    by_alarm: BTreeMap<Id, Remedy>,
    /// The end of the countdown after a pause, and the code of the alarm that caused it.
    countdown: Option<(Instant, String)>,
}

impl Remedies {
    /// Applies these steps against an alarm from now on; none once it has ended.
    pub fn apply(&mut self, now: Instant, alarm: &Alarm, steps: &[Step]) {
        let old = self.by_alarm.remove(&alarm.id);
        let tries = steps.iter().find_map(|step| match *step {
            Step::Restart { tries } => Some(tries),
            _ => None,
        });
        let same = old.as_ref().filter(|old| old.steps == steps);
        let new = Remedy {
            code: alarm.code.clone(),
            text: alarm.text.clone(),
            steps: steps.to_vec(),
            restarts_left: same.map_or(tries.unwrap_or(0), |old| old.restarts_left),
            next_restart: same.map_or(now, |old| old.next_restart),
        };
        if let Some(pause_s) = old.as_ref().and_then(Remedy::pause_s)
            && new.pause_s().is_none()
        {
            let end = (now + seconds(pause_s), alarm.code.clone());
            self.countdown = self.countdown.take().max(Some(end));
        }
        if !steps.is_empty() {
            self.by_alarm.insert(alarm.id.clone(), new);
        }
    }

    pub fn pauses(&self) -> impl Iterator<Item = &Remedy> {
        self.by_alarm.values().filter(|remedy| remedy.pause_s().is_some())
    }

    /// How standing alarms want a drone down, each with its code.
    pub fn descents(&self) -> impl Iterator<Item = (Descent, &str)> {
        self.by_alarm.values().filter_map(|it| Some((it.descent()?, it.code.as_str())))
    }

    /// The standing alarm of a code that stops the vehicle.
    pub fn stop(&self, code: &str) -> Option<&Remedy> {
        self.by_alarm.values().find(|remedy| remedy.stops() && remedy.code == code)
    }

    /// The seconds left of a countdown, and the code that it follows.
    pub fn countdown(&self, now: Instant) -> Option<(f64, &str)> {
        let (end, code) = self.countdown.as_ref().filter(|(end, _)| now < *end)?;
        Some((end.since_s(now), code))
    }

    /// The share of its speed that the vehicle is held to, and why.
    pub fn slowdown(&self) -> Option<(f64, &str)> {
        let shares = self.steps().filter_map(|(step, code)| match step {
            Step::SlowDown { to_pct } => Some((to_pct / 100.0, code)),
            _ => None,
        });
        shares.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    pub fn pressure_pct(&self) -> Option<f64> {
        let pressures = self.steps().filter_map(|(step, _)| match step {
            Step::SetPressure { to_pct } => Some(to_pct),
            _ => None,
        });
        pressures.reduce(f64::min)
    }

    /// Whether a restart is due; if so, that try is used up.
    pub fn takes_restart(&mut self, now: Instant) -> bool {
        let mut is_due = false;
        for remedy in self.by_alarm.values_mut() {
            if remedy.restarts_left > 0 && now >= remedy.next_restart {
                remedy.restarts_left -= 1;
                remedy.next_restart = now + seconds(RESTART_S);
                is_due = true;
            }
        }
        is_due
    }

    fn steps(&self) -> impl Iterator<Item = (Step, &str)> {
        let remedies = self.by_alarm.values();
        remedies.flat_map(|remedy| remedy.steps.iter().map(|&step| (step, remedy.code.as_str())))
    }
}
