//! What is kept of a drone, so that a restart finds it where it was, hovering if it flew.

use headland_protocol::Id;
use serde::{Deserialize, Serialize};

use super::Drone;
use super::battery::Battery;
use super::body::Vector;
use super::pilot::Log;
use crate::faults::Bookmark;
use crate::stored::CLOCK_LEAP_MS;

/// A part of the scene's stored state, under its version.
#[derive(Debug, Serialize, Deserialize)]
pub struct SavedDrone {
    /// East, north and up, in the frame around the plan's origin.
    at_m: [f64; 3],
    yaw_rad: f64,
    route: Option<Id>,
    along_m: f64,
    log: Log,
    has_flown: bool,
    is_lost: bool,
    battery: Battery,
    clock_ms: i64,
    seq: Option<i64>,
    restarts: u32,
    faults: Bookmark,
}

impl Drone {
    pub(super) fn to_saved(&self) -> SavedDrone {
        SavedDrone {
            at_m: self.body.state.at.into(),
            yaw_rad: self.body.yaw_rad(),
            route: self.route.clone(),
            along_m: self.along_m(),
            log: self.pilot.log.clone(),
            has_flown: self.has_flown,
            is_lost: self.plight.is_lost,
            battery: self.battery.clone(),
            clock_ms: self.clock_ms(self.time),
            seq: self.orders.seq,
            restarts: self.orders.restarts,
            faults: self.timeline.bookmark.clone(),
        }
    }

    pub(super) fn take_saved(&mut self, saved: SavedDrone) {
        self.body.put(Vector::from(saved.at_m), saved.yaw_rad);
        self.is_flying = !self.body.is_grounded();
        self.guide.alt_m = self.body.state.at.z;
        let at = self.place();
        if saved.route == self.route {
            self.guide.place(saved.along_m, at);
            while self.camera.fire(saved.along_m).is_some() {}
            (self.pilot.log, self.has_flown) = (saved.log, saved.has_flown);
        } else {
            self.guide.place(0.0, at);
        }
        if self.pilot.log.left_at_m.is_some() {
            self.pilot.lay_way_home(&mut self.guide, at);
        }
        (self.plight.is_lost, self.plight.is_cut_off) = (saved.is_lost, saved.is_lost);
        self.battery = saved.battery;
        let clock_ms = saved.clock_ms.clamp(0, 1 << 52) + CLOCK_LEAP_MS;
        self.clock_offset_ms = clock_ms - self.time.as_millis();
        (self.orders.seq, self.orders.restarts) = (saved.seq, saved.restarts);
        self.timeline.bookmark = saved.faults;
    }
}
