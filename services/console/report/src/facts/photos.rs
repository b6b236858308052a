//! Each photograph once.

use std::collections::{BTreeMap, VecDeque};

use headland_protocol::air::Photo;
use headland_protocol::{Id, VehicleId};
use headland_service::Instant;

/// So many are kept one by one. All are counted.
pub const MAX_PHOTOS: usize = 100_000;

/// A broker repeats a message soon or never, so this many of a drone's last names are enough.
const RECENT: usize = 256;

/// Of one drone, the gaps in the numbering are looked for on so many routes.
const MAX_ROUTES: usize = 1000;

pub struct Taken {
    pub heard: Instant,
    pub drone: VehicleId,
    pub photo: Photo,
}

/// One drone's.
#[derive(Default)]
pub struct Roll {
    pub count: u64,
    recent: VecDeque<(Id, u32)>,
    /// For each route, the highest number, and how many were heard of.
    routes: BTreeMap<Id, (u32, u32)>,
}

impl Roll {
    /// Those that the numbering shows were taken, and that the recording lacks.
    pub fn unrecorded(&self) -> u64 {
        self.routes.values().map(|(highest, heard)| u64::from(highest.saturating_sub(*heard))).sum()
    }
}

#[derive(Default)]
pub struct Photos {
    pub kept: Vec<Taken>,
    pub rolls: BTreeMap<VehicleId, Roll>,
}

impl Photos {
    /// Says whether it is new.
    pub fn add(&mut self, heard: Instant, drone: &VehicleId, photo: &Photo) -> bool {
        let roll = self.rolls.entry(drone.clone()).or_default();
        let name = (photo.route.clone(), photo.number);
        if roll.recent.contains(&name) {
            return false;
        }
        roll.recent.truncate(RECENT - 1);
        roll.recent.push_front(name);
        roll.count += 1;
        if roll.routes.len() < MAX_ROUTES || roll.routes.contains_key(&photo.route) {
            let (highest, count) = roll.routes.entry(photo.route.clone()).or_default();
            (*highest, *count) = (photo.number.max(*highest), count.saturating_add(1));
        }
        if self.kept.len() < MAX_PHOTOS {
            self.kept.push(Taken { heard, drone: drone.clone(), photo: photo.clone() });
        }
        true
    }

    pub fn count(&self) -> u64 {
        self.rolls.values().map(|roll| roll.count).sum()
    }

    pub fn count_of(&self, drone: &VehicleId) -> u64 {
        self.rolls.get(drone).map_or(0, |roll| roll.count)
    }

    pub fn unrecorded(&self) -> u64 {
        self.rolls.values().map(Roll::unrecorded).sum()
    }
}
