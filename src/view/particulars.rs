//! What drones, orchard tractors and agribots add to a vehicle's line, and their news.

use std::collections::BTreeMap;

use headland_protocol::cable::{self, Sequence};
use headland_protocol::orchard::{self, Perception};
use headland_protocol::sensing::{self, Diagnosis};
use headland_protocol::survey::Survey;
use headland_protocol::{Id, Message, Telemetry, Vehicle, VehicleId};
use headland_service::Instant;

use super::words::printable;

/// What has not been repeated within this is no longer shown.
const OLD_S: f64 = 2.0;

#[derive(Default)]
pub struct Particulars {
    mission: Option<Id>,
    /// Only those that are more than a tractor.
    vehicles: BTreeMap<VehicleId, Known>,
    /// How many of the survey's agreements have been told, and whether its end has.
    told: (usize, bool),
}

struct Known {
    vehicle: Vehicle,
    diagnosis: Option<(Instant, Diagnosis)>,
    perception: Option<(Instant, Perception)>,
    sequence: Option<(Instant, Sequence)>,
}

impl Particulars {
    /// Returns the news in it, if there is any.
    pub fn hear(&mut self, now: Instant, message: &Message) -> Option<String> {
        match message {
            Message::Plan(plan) => {
                if self.mission.as_ref() != Some(&plan.mission) {
                    let special = plan.vehicles.iter().filter(|it| it.flies() || it.needs_permit());
                    let vehicles = special.map(|it| (it.id.clone(), Known::of(it))).collect();
                    *self =
                        Self { mission: Some(plan.mission.clone()), vehicles, told: (0, false) };
                }
                return self.news_of(plan.survey.as_ref()?);
            }
            Message::Sensing(id, sensing::Said::Diagnosis(it)) => {
                self.vehicles.get_mut(id)?.diagnosis = Some((now, it.clone()));
            }
            Message::Orchard(id, orchard::Said::Perception(it)) => {
                self.vehicles.get_mut(id)?.perception = Some((now, it.clone()));
            }
            Message::Cable(id, cable::Said::Sequence(it)) => {
                self.vehicles.get_mut(id)?.sequence = Some((now, Sequence::clone(it)));
            }
            _ => {}
        }
        None
    }

    fn news_of(&mut self, survey: &Survey) -> Option<String> {
        let stands = (survey.agreements.len(), survey.ending.is_some());
        if stands <= self.told {
            return None;
        }
        self.told = stands;
        if let Some(ending) = &survey.ending {
            return Some(format!("the survey has ended, with {:.1} % covered", ending.covered_pct));
        }
        let agreement = survey.agreements.last()?;
        let shares = agreement.portions.iter();
        let shares = shares.map(|it| format!("{} {:.2} ha", it.drone, it.area_m2 / 1e4));
        let shares = Vec::from_iter(shares).join(", ");
        Some(format!("the drones agreed in round {}: {shares}", agreement.rounds))
    }

    /// A few words about one vehicle; none about a tractor.
    pub fn words(&self, now: Instant, id: &VehicleId, report: &Telemetry) -> Option<String> {
        let known = self.vehicles.get(id)?;
        let mut words = Vec::new();
        if known.vehicle.flies() {
            words.extend(report.alt_m.map(|alt_m| format!("{:.0} m up", alt_m.max(0.0))));
            words.extend(report.battery_pct.map(|pct| format!("battery {pct:.0} %")));
        }
        if let Some(it) = current(now, &known.perception) {
            let other = it.mapped.filter(|&mapped| mapped != it.believed);
            let other = other.map(|mapped| format!(" (map: {})", mapped.name()));
            words.push(format!("{}{}", it.believed.name(), other.unwrap_or_default()));
        }
        let sensors = current(now, &known.diagnosis).into_iter().flat_map(|it| &it.sensors);
        words.extend(sensors.filter(|it| !it.trusted).map(|it| format!("no {}", it.sensor.name())));
        if let Some((it, rig)) = current(now, &known.sequence).zip(known.vehicle.cable.as_ref()) {
            let rows = rig.rows.len();
            words.push(format!("row {} of {rows}", it.rows_done.saturating_add(1).min(rows)));
            words.push(printable(&it.state));
            let most_n = it.ropes.map(|[one, other]| one.tension_n.max(other.tension_n).max(0.0));
            words.extend(most_n.map(|most_n| format!("{most_n:.0} N")));
        }
        (!words.is_empty()).then(|| words.join(", "))
    }
}

impl Known {
    fn of(vehicle: &Vehicle) -> Self {
        Self { vehicle: vehicle.clone(), diagnosis: None, perception: None, sequence: None }
    }
}

fn current<T>(now: Instant, heard: &Option<(Instant, T)>) -> Option<&T> {
    heard.as_ref().filter(|(at, _)| now.since_s(*at) <= OLD_S).map(|(_, it)| it)
}
