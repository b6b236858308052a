//! What a drone does about its commands, and without them.

use headland_airspace::Homing;
use headland_geometry::{Coord, distance_m};
use headland_protocol::air::{Airframe, Descent};
use serde::{Deserialize, Serialize};

use super::battery::Battery;
use super::guide::{Guide, Intent};
use super::path::Path;
use crate::driving::Leave;

/// Its own failsafe keeps this many times what it reckons a way down to cost, and a little more.
const SAFETY: f64 = 1.3;
const SPARE_PCT: f64 = 2.0;

/// For braking, corners and the slow end of a descent.
const MANOEUVRE_S: f64 = 6.0;

/// Caught below this in a climb or a landing, it comes down rather than cross the field.
const LOW_M: f64 = 5.0;

/// Within this of its pad, a drone is on it.
const PAD_M: f64 = 3.0;

/// What the pilot knows of the present flight.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Log {
    /// Where it left its route to return. It does not find its way back there.
    pub left_at_m: Option<f64>,
    /// What it has decided by itself. No `go` or `pause` undoes that.
    pub failsafe: Option<Descent>,
}

#[derive(Debug)]
pub struct Pilot {
    pub log: Log,
    /// What the command in force asks for.
    pub asked: Option<Descent>,
    /// For how long it has had neither leave to fly nor word to wait.
    pub unheard_s: f64,
    pad: Coord,
    /// Absent without a fence.
    homing: Option<Homing>,
    planned: Descent,
    hover_s: f64,
    speed_mps: f64,
    climb_mps: f64,
}

impl Pilot {
    pub fn new(
        airframe: &Airframe,
        planned: Descent,
        speed_mps: f64,
        pad: Coord,
        homing: Option<Homing>,
    ) -> Self {
        let (hover_s, climb_mps, log) = (airframe.hover_s, airframe.climb_mps, Log::default());
        Self {
            log,
            asked: None,
            unheard_s: 0.0,
            pad,
            homing,
            planned,
            hover_s,
            speed_mps,
            climb_mps,
        }
    }

    pub fn is_on_pad(&self, at: Coord) -> bool {
        distance_m(at, self.pad) <= PAD_M
    }

    /// How it is coming down, if it is.
    pub fn descent(&self) -> Option<Descent> {
        match (self.asked, self.log.failsafe) {
            (Some(Descent::Land), _) | (_, Some(Descent::Land)) => Some(Descent::Land),
            (asked, failsafe) => asked.or(failsafe),
        }
    }

    /// Whether the battery is good for a climb, the descent, and as long again.
    pub fn can_take_off(&self, to_m: f64, battery: &Battery) -> bool {
        lasts_s(battery) > 3.0 * (to_m / self.climb_mps + MANOEUVRE_S) || battery.left_pct > 90.0
    }

    /// Looks at the link and the battery, in the air.
    pub fn watch(&mut self, at: Coord, alt_m: f64, battery: &Battery) {
        // Once it has made for its pad, that is the way that is kept clear for it.
        let planned = if self.log.left_at_m.is_some() { Descent::Return } else { self.planned };
        let down_s = alt_m / self.climb_mps + MANOEUVRE_S;
        let home_m = self.homing.as_ref().filter(|_| planned == Descent::Return);
        let home_m = home_m.and_then(|it| it.distance_m(at)).unwrap_or(distance_m(at, self.pad));
        let lasts_s = lasts_s(battery);
        let is_last_call = planned == Descent::Return && lasts_s < down_s + home_m / self.speed_mps;
        if lasts_s < down_s {
            self.log.failsafe = Some(Descent::Land);
        } else if self.unheard_s > self.hover_s || is_last_call {
            let landing = self.asked.filter(|&it| it == Descent::Land);
            self.log.failsafe.get_or_insert(landing.unwrap_or(planned));
        }
    }

    /// What to do in the air. `leave` is for the route.
    pub fn intend(&mut self, leave: Option<Leave>, guide: &mut Guide, at: Coord) -> Intent {
        match (self.descent(), self.log.left_at_m) {
            (Some(Descent::Land), _) => Intent::Land,
            // It has only climbed, so its route is still good.
            (Some(_), None) if guide.along_m < 1.0 && self.is_on_pad(at) => Intent::Land,
            (Some(_), None) if guide.alt_m < LOW_M.min(guide.leg_alt_m() - 1.0) => Intent::Land,
            (Some(_), None) if guide.is_at_end() && guide.alt_m < guide.leg_alt_m() => Intent::Land,
            (Some(Descent::Return), None) => {
                if guide.is_at_rest() {
                    self.log.left_at_m = Some(guide.along_m);
                    self.lay_way_home(guide, at);
                }
                Intent::Hover
            }
            (None, None) => leave.map_or(Intent::Hover, Intent::Follow),
            (None, Some(_)) if leave.is_none() => Intent::Hover,
            (_, Some(_)) if guide.has_use_for(Leave::UNBOUNDED) => Intent::Follow(Leave::UNBOUNDED),
            (_, Some(_)) => Intent::Land,
        }
    }

    /// Where no legal way leads home there is no path, and it lands where it is.
    pub fn lay_way_home(&self, guide: &mut Guide, at: Coord) {
        let way = self.homing.as_ref().map_or(Some(vec![at, self.pad]), |it| it.way(at));
        let (alt_m, grip_mps2) = (guide.alt_m, guide.grip_mps2());
        let path = way.and_then(|way| Path::through(&way, alt_m, self.speed_mps, grip_mps2));
        guide.take_path(path, at);
    }
}

fn lasts_s(battery: &Battery) -> f64 {
    (battery.left_pct - SPARE_PCT) / (SAFETY * battery.recent_pct_per_s)
}
