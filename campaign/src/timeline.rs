//! The story of one run, for whoever looks into a failure.

use std::collections::{BTreeMap, BTreeSet};

use headland_protocol::{Action, Id, Message, VehicleId, air};

use crate::judge::Judge;

/// Tells only of changes.
#[derive(Debug, Default)]
pub(crate) struct Timeline {
    lines: Vec<(f64, String)>,
    last: BTreeMap<(&'static str, Option<VehicleId>), String>,
    alarms: BTreeSet<(Id, bool)>,
}

impl Timeline {
    pub fn add(&mut self, at_s: f64, line: String) {
        self.lines.push((at_s, line));
    }

    pub fn hear(&mut self, now_s: f64, message: &Message, judge: &Judge) {
        let (what, id, gist, detail) = match message {
            Message::Status(status) => ("mission", None, status.phase.name().to_owned(), None),
            Message::Telemetry(id, report) => ("is", Some(id), format!("{:?}", report.state), None),
            Message::Clearance(id, clearance) => {
                let gist = clearance.wait.as_ref().map_or("clear".to_owned(), |wait| {
                    let other = wait.other.as_ref().map_or("", VehicleId::as_str);
                    format!("{:?} {other}", wait.cause)
                });
                ("has clearance", Some(id), gist, Some(clearance.until_m))
            }
            Message::Command(id, command) => {
                let (action, until_m) = match &command.action {
                    Action::Go(go) => ("go", Some(go.until_m)),
                    Action::Pause => ("pause", None),
                    Action::Stop => ("stop", None),
                };
                ("is sent", Some(id), format!("{action} ({})", command.reason), until_m)
            }
            Message::Air(id, air::Said::WayDown(way)) => {
                let other = way.other.as_ref().map_or("", VehicleId::as_str);
                (
                    "may",
                    Some(id),
                    format!("{}: {:?} {other}", way.descent.word(), way.outlook),
                    None,
                )
            }
            Message::Request(request) => {
                let whom = request.vehicle.as_ref().map_or("all", VehicleId::as_str);
                return self
                    .add(now_s, format!("the operator sends {:?} to {whom}", request.action));
            }
            _ => {
                let alarm =
                    message.alarm().filter(|it| self.alarms.insert((it.id.clone(), it.active)));
                let Some(alarm) = alarm else { return };
                let verb = if alarm.active { "raised" } else { "cleared" };
                return self.add(now_s, format!("{} is {verb}: {}", alarm.code, alarm.text));
            }
        };
        if self.last.insert((what, id.cloned()), gist.clone()).as_ref() != Some(&gist) {
            let who = id.map(|id| format!("{id} {} ", judge.place(id)));
            let until = detail.map(|until_m| format!(", until {until_m:.2} m"));
            let (who, until) = (who.unwrap_or_default(), until.unwrap_or_default());
            self.add(now_s, format!("{who}{what} {gist}{until}"));
        }
    }

    pub fn into_lines(mut self) -> impl Iterator<Item = String> {
        self.lines.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.lines.into_iter().map(|(at_s, line)| format!("{at_s:8.3}  {line}"))
    }
}
