//! A vehicle as right of way sees it. The mission and collision services must agree on this.

use std::sync::Arc;

use headland_geometry::Route;
use headland_protocol::{Limits, Obeys, Vehicle};
use headland_traffic::Mover;

/// How far short of `until_m` a vehicle that stops by itself may come to rest.
const SELF_STOP_BAND_M: f64 = 0.2;

/// Kept in hand when a `pause` is timed.
const PAUSE_MARGIN_M: f64 = 0.3;

/// A paused vehicle drives on once it has this much more room than it was paused with, so that it
/// does not stutter.
pub const RESUME_GAP_M: f64 = 1.0;

/// The vehicle on its route, with `margin_m` and its position error kept clear around it.
pub fn mover(vehicle: &Vehicle, route: Arc<Route>, limits: &Limits, margin_m: f64) -> Mover {
    Mover {
        route,
        footprint: vehicle.footprint(),
        turn_radius_m: vehicle.turn_radius_m,
        margin_m: margin_m + vehicle.position_error_m,
        stop_band_m: stop_band_m(vehicle, limits),
    }
}

/// How far short of the end of its authority a vehicle may come to rest.
pub fn stop_band_m(vehicle: &Vehicle, limits: &Limits) -> f64 {
    match vehicle.obeys {
        Obeys::Pause => pause_gap_m(vehicle, limits, 0.0) + RESUME_GAP_M,
        Obeys::Authority | Obeys::Nothing => SELF_STOP_BAND_M,
    }
}

/// The authority left at which a vehicle that only obeys `pause` must be sent one.
///
/// Its next report may never come. That is noticed after the silence limit; the `pause` then takes
/// its delay to arrive, and the vehicle its distance to brake.
pub fn pause_gap_m(vehicle: &Vehicle, limits: &Limits, reported_mps: f64) -> f64 {
    let speed_mps = vehicle.work_speed_mps.max(vehicle.turn_speed_mps).max(reported_mps.abs());
    let blind_s = limits.silence_limit_s + limits.command_delay_s;
    speed_mps * blind_s + vehicle.braking_m(speed_mps) + PAUSE_MARGIN_M
}
