//! A drone's sorties and photographs.

use std::collections::BTreeMap;

use headland_fleet::{Member, Mission, Sighting};
use headland_protocol::{Id, Message, air, survey};
use serde::Serialize;

use super::Gauges;
use crate::picture::rounded;

/// As many as a share can have sorties.
const MAX_ROUTES: usize = 10_000;

#[derive(Default)]
pub(in crate::picture) struct Flight {
    /// The id and length of each sortie of its share, flown or not.
    sorties: Vec<(Id, f64)>,
    /// For all of them, with the changes of battery.
    time_s: f64,
    /// The highest number on each route, so that a repeat does not count.
    photos: BTreeMap<Id, u32>,
}

#[derive(Serialize)]
pub(in crate::picture) struct FlightFrame {
    is_aloft: bool,
    wind_mps: Option<f32>,
    planned_alt_m: Option<f32>,
    /// From 1, and 0 before the first.
    sortie: usize,
    sorties: usize,
    photos: u64,
    /// Whether the others have taken over its ground.
    is_relieved: bool,
}

impl Flight {
    pub fn hear(&mut self, message: &Message) {
        match message {
            Message::Survey(_, survey::Said::Share(share)) => {
                let sorties = share.sorties.iter().map(|it| (it.id.clone(), it.length_m()));
                (self.sorties, self.time_s) = (sorties.collect(), share.time_s);
            }
            Message::Air(_, air::Said::Photo(it)) => self.count(it.route.clone(), it.number),
            _ => {}
        }
    }

    pub fn recall(&mut self, past: Self) {
        past.photos.into_iter().for_each(|(route, number)| self.count(route, number));
    }

    fn count(&mut self, route: Id, number: u32) {
        if self.photos.len() < MAX_ROUTES || self.photos.contains_key(&route) {
            let highest = self.photos.entry(route).or_default();
            *highest = number.max(*highest);
        }
    }

    /// The length and about the time of the sorties after its present one.
    pub fn ahead(&self, member: &Member) -> (f64, f64) {
        let length_m = |sorties: &[(Id, f64)]| sorties.iter().map(|it| it.1).sum::<f64>();
        let ahead_m = length_m(&self.sorties[self.sortie(member)..]);
        (ahead_m, self.time_s * ahead_m / length_m(&self.sorties).max(1.0))
    }

    fn sortie(&self, member: &Member) -> usize {
        let is_present = |(id, _): &(Id, f64)| Some(id) == member.vehicle.route.as_ref();
        self.sorties.iter().position(is_present).map_or(0, |place| place + 1)
    }

    pub fn frame(&self, mission: &Mission, member: &Member) -> FlightFrame {
        let seen = member.seen.as_ref();
        FlightFrame {
            is_aloft: seen.is_some() && !member.is_on_ground(),
            wind_mps: seen.and_then(|seen| seen.report.wind_mps).map(rounded),
            planned_alt_m: seen.and_then(|seen| planned_alt_m(member, seen)),
            sortie: self.sortie(member),
            sorties: self.sorties.len(),
            photos: self.photos.values().copied().map(u64::from).sum(),
            is_relieved: is_relieved(mission, member),
        }
    }
}

pub(in crate::picture) fn is_relieved(mission: &Mission, member: &Member) -> bool {
    let id = &member.vehicle.id;
    mission.plan.survey.as_ref().is_some_and(|survey| {
        let mut reliefs = survey.agreements.iter().flat_map(|it| &it.relieves);
        reliefs.any(|relief| relief.drone == *id) && survey.portions(id).is_empty()
    })
}

pub(super) fn gauges(member: &Member, seen: &Sighting) -> Gauges {
    let alt_m = seen.report.alt_m.map(rounded);
    Gauges::Flight { alt_m, planned_alt_m: planned_alt_m(member, seen) }
}

/// That of its leg, while it is in the air.
fn planned_alt_m(member: &Member, seen: &Sighting) -> Option<f32> {
    let leg = member.course.as_ref()?.route.leg_at(seen.track?.along_m);
    leg.alt_m.filter(|_| !member.is_on_ground()).map(rounded)
}
