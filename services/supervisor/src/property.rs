//! What a supervisor is: a judgement of one vehicle, report by report.

use headland_fleet::{AlarmBook, Level, Member, Mission, Sighting};
use headland_protocol::{Alarm, Command, Filter, Limits, Name, Severity};
use headland_service::{Instant, Outbox};

/// One property of one vehicle. The harness keeps one for each, and begins anew with each mission.
pub trait Property: Default + Send + 'static {
    /// In its topics.
    const NAME: &'static str;
    /// Of its alarms.
    const CODE: &'static str;
    /// What it needs beside telemetry: `Routes` for a course and a track, `Commands` for `command`.
    const NEEDS: &'static [Filter] = &[];
    /// Whether it has anything to say while two vehicles share the id.
    const JUDGES_TWINS: bool = false;

    /// Judges a new report.
    fn observe(&mut self, seen: &Sighting, case: &mut Case<'_>);

    /// Notes a command to the vehicle.
    fn command(&mut self, _now: Instant, _command: &Command) {}

    /// When it wants [`Property::wake`], should no report come first.
    fn due(&self, _member: &Member, _limits: &Limits) -> Option<Instant> {
        None
    }

    /// Judges without a report: when it is due, and when the mission or its status is new.
    fn wake(&mut self, _case: &mut Case<'_>) {}

    /// Takes note that the vehicle has a new route.
    fn reroute(&mut self, case: &mut Case<'_>) {
        self.dismiss(case);
    }

    /// Drops all that was held against the vehicle.
    fn dismiss(&mut self, case: &mut Case<'_>) {
        *self = Self::default();
        case.clear_where(|_| true);
    }
}

/// The vehicle under judgement, and the way to its alarms.
///
/// A subject tells a property's alarms apart; it is empty where there is only one.
pub struct Case<'a> {
    pub now: Instant,
    pub mission: &'a Mission,
    pub member: &'a Member,
    pub index: usize,
    pub docket: &'a mut Docket,
    pub out: &'a mut Outbox,
}

/// All the alarms of one supervisor.
pub struct Docket {
    pub property: Name,
    pub code: &'static str,
    pub book: AlarmBook<(usize, String)>,
    /// For each member, so that a sound one costs no search.
    pub standing: Vec<Vec<(String, Severity)>>,
}

impl Case<'_> {
    /// The severity of the alarm that stands on a subject.
    pub fn standing(&self, subject: &str) -> Option<Severity> {
        let mut standing = self.docket.standing[self.index].iter();
        standing.find(|(known, _)| known == subject).map(|&(_, severity)| severity)
    }

    /// Says that something is wrong. The text follows the vehicle's name.
    pub fn raise(&mut self, subject: &str, severity: Severity, text: impl std::fmt::Display) {
        self.raise_on_sections(subject, severity, text, Vec::new());
    }

    /// The same, for some sections of the implement.
    pub fn raise_on_sections(
        &mut self,
        subject: &str,
        severity: Severity,
        text: impl std::fmt::Display,
        sections: Vec<usize>,
    ) {
        let alarm = Alarm {
            subject: (!subject.is_empty()).then(|| subject.to_owned()),
            sections,
            ..self.alarm(self.docket.code, severity, text)
        };
        self.post(subject, alarm);
    }

    /// The same, for a property with several codes. Each code then stands in for a subject.
    pub fn raise_code(&mut self, code: &str, severity: Severity, text: impl std::fmt::Display) {
        self.post(code, self.alarm(code, severity, text));
    }

    fn alarm(&self, code: &str, severity: Severity, text: impl std::fmt::Display) -> Alarm {
        let (id, seen) = (&self.member.vehicle.id, self.member.seen.as_ref());
        let alarm = Alarm::new(code, severity, vec![id.clone()], format!("{id} {text}"));
        Alarm { at: seen.map(|seen| seen.report.position()), ..alarm }
    }

    fn post(&mut self, subject: &str, alarm: Alarm) {
        let (Docket { property, book, standing, .. }, severity) =
            (&mut *self.docket, alarm.severity);
        let level = Level::Basic(self.member.vehicle.id.clone(), property.clone());
        book.raise(self.now, (self.index, subject.to_owned()), level, alarm, self.out);
        standing[self.index].retain(|(known, _)| known != subject);
        standing[self.index].push((subject.to_owned(), severity));
    }

    /// Ends the alarm on a subject, if one stands.
    pub fn clear(&mut self, subject: &str) {
        self.clear_where(|known| known == subject);
    }

    /// Ends the alarms on the subjects that `has_ended` picks.
    pub fn clear_where(&mut self, mut has_ended: impl FnMut(&str) -> bool) {
        let Docket { book, standing, .. } = &mut *self.docket;
        for (subject, _) in standing[self.index].extract_if(.., |(known, _)| has_ended(known)) {
            book.clear(self.now, &(self.index, subject), self.out);
        }
    }
}
