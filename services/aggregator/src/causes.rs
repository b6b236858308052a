//! Which alarms of a vehicle are only symptoms of another.

use headland_protocol::{Alarm, Severity, code};
use headland_service::{Duration, Instant};

/// The kinds of symptom that have known causes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Symptom {
    Slow,
    OffRoute,
    WrongSections,
}

impl Symptom {
    fn shown_by(alarm: &Alarm) -> Option<Self> {
        match (alarm.code.as_str(), alarm.subject.as_deref()) {
            (code::WRONG_SPEED, subject) if subject != Some("fast") => Some(Self::Slow),
            (code::WRONG_POSITION, _) => Some(Self::OffRoute),
            (code::WRONG_IMPLEMENT_STATE | code::BOOM_FAULT, _) => Some(Self::WrongSections),
            _ => None,
        }
    }

    fn caused_by(code: &str) -> Option<Self> {
        match code {
            "unit-not-moving"
            | "cpu-temperature"
            | "mainboard-temperature"
            | "unit-stopped"
            | "mission-finished"
            | "boom-moving" => Some(Self::Slow),
            code::POOR_POSITION => Some(Self::OffRoute),
            code::BOOM_FAULT | "hitch-not-moving" | "pto-error" | "implement-error" => {
                Some(Self::WrongSections)
            }
            _ => code::on_board(code)?.implement.map(|_| Self::WrongSections),
        }
    }

    /// For how long its supervisor may take to see that it has gone with its cause.
    fn lingers(self) -> Duration {
        Duration::from_secs(if self == Self::WrongSections { 11 } else { 4 })
    }
}

#[derive(Debug)]
struct Cause {
    code: String,
    severity: Severity,
    symptom: Symptom,
    /// Set once it has ended: until when it still explains.
    until: Option<Instant>,
}

/// The causes that stand on one vehicle, or have only just ended; one for each known code.
#[derive(Debug, Default)]
pub struct Causes(Vec<Cause>);

impl Causes {
    /// Takes in all the alarms that stand now.
    pub fn update<'a>(&mut self, now: Instant, standing: impl Iterator<Item = &'a Alarm>) {
        for cause in &mut self.0 {
            cause.until.get_or_insert(now + cause.symptom.lingers());
        }
        for Alarm { code, severity, .. } in standing {
            let Some(symptom) = Symptom::caused_by(code) else { continue };
            self.0.retain(|known| known.code != *code);
            self.0.push(Cause { code: code.clone(), severity: *severity, symptom, until: None });
        }
        self.0.retain(|cause| cause.until.is_none_or(|until| now < until));
    }

    /// The code that explains an alarm. A critical one hides behind nothing less, nor in the past.
    pub fn explain(&self, alarm: &Alarm) -> Option<String> {
        let symptom = Symptom::shown_by(alarm)?;
        let is_weighty = |cause: &Cause| {
            alarm.severity < Severity::Critical
                || (cause.severity == Severity::Critical && cause.until.is_none())
        };
        let causes = self.0.iter().filter(|it| it.symptom == symptom && it.code != alarm.code);
        // What the vehicle found itself is nearer the root than what we concluded.
        let best = causes
            .filter(|cause| is_weighty(cause))
            .max_by_key(|it| (it.code != code::BOOM_FAULT, it.until.is_none(), it.severity));
        best.map(|cause| cause.code.clone())
    }

    /// When an explanation next runs out.
    pub fn next_expiry(&self) -> Option<Instant> {
        self.0.iter().filter_map(|cause| cause.until).min()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
