//! The result of a check, as a table or as JSON.

use std::fmt;

use headland_protocol::{Finding, Link, Vehicle, VehicleId, Verdict};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Sheet {
    mission: String,
    ready: bool,
    vehicles: Vec<Entry>,
}

#[derive(Debug, Serialize)]
pub struct Entry {
    id: VehicleId,
    link: Link,
    /// Whether nothing has failed, and nothing is still unanswered.
    ready: bool,
    findings: Vec<Finding>,
    garbage: u64,
}

impl Entry {
    pub fn new(vehicle: &Vehicle, findings: Vec<Finding>, garbage: u64) -> Self {
        let ready = findings.iter().all(|finding| finding.verdict <= Verdict::Warn);
        Self { id: vehicle.id.clone(), link: vehicle.link.clone(), ready, findings, garbage }
    }

    /// Over a link that has failed, no answer will come.
    fn is_settled(&self) -> bool {
        let is_cut = |it: &Finding| it.check == "link" && it.verdict == Verdict::Fail;
        self.findings.iter().any(is_cut)
            || self.findings.iter().all(|finding| finding.verdict != Verdict::Pending)
    }
}

impl Sheet {
    pub fn new(mission: String, vehicles: Vec<Entry>) -> Self {
        Self { mission, ready: vehicles.iter().all(|entry| entry.ready), vehicles }
    }

    /// Whether no answer is still awaited.
    pub fn is_settled(&self) -> bool {
        self.vehicles.iter().all(Entry::is_settled)
    }

    /// Who is not ready, if anybody.
    pub fn complaint(&self) -> Option<String> {
        let unready = self.vehicles.iter().filter(|entry| !entry.ready);
        let ids = Vec::from_iter(unready.map(|entry| entry.id.as_str()));
        (!self.ready).then(|| format!("not ready: {}", ids.join(", ")))
    }
}

impl fmt::Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Entry { id, link, findings, garbage, .. } in &self.vehicles {
            let link = match link {
                Link::Sim => "sim",
                Link::Mqtt => "mqtt",
                Link::Bridge(address) => address,
            };
            writeln!(f, "{id}  {}", plain(link))?;
            for Finding { check, verdict, text, remedy } in findings {
                let word = match verdict {
                    Verdict::Pass => "ok",
                    Verdict::Warn => "warn",
                    Verdict::Pending => "WAIT",
                    Verdict::Fail => "FAIL",
                };
                writeln!(f, "  {word:<4}  {:<9} {}", plain(check), plain(text))?;
                if let Some(remedy) = remedy {
                    writeln!(f, "{:18}-> {}", "", plain(remedy))?;
                }
            }
            if *garbage > 0 {
                writeln!(f, "{:8}{:<9} pieces skipped on its link: {garbage}", "", "garbage")?;
            }
        }
        let ready = self.vehicles.iter().filter(|entry| entry.ready).count();
        write!(f, "Ready: {ready} of {}", self.vehicles.len())
    }
}

/// A vehicle's words must not steer the terminal.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}
