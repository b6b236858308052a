//! A vehicle of the kind `drone`.

use headland_protocol::air::{self, Controller, Descent, Wind};
use headland_protocol::{Mishap, Vehicle, VehicleId};

use super::Member;
use super::fault::{Kind, number};
use super::table::Table;
use crate::Error;

/// Beside those of every vehicle.
pub(super) const KEYS: &[&str] = &[
    "endurance_min",
    "reserve_pct",
    "climb_mps",
    "max_wind_mps",
    "track_tolerance_m",
    "altitude_tolerance_m",
    "hover_s",
    "failsafe",
    "swap_s",
    "controller",
    "alt_m",
    "camera",
];

/// The height of a route that a drone brings, where the file gives none.
const DEFAULT_ALT_M: f64 = 30.0;

/// With the figures that hold where the file gives none.
pub(super) fn vehicle(id: VehicleId) -> Vehicle {
    Vehicle::drone(id)
}

/// Reads its own keys, after those of every vehicle.
pub(super) fn read(table: &Table, member: &mut Member) -> Result<(), Error> {
    if member.vehicle.implement.is_some() {
        return Err(table.error("implement", "a drone carries no implement; give it a camera"));
    }
    if table.value("turn_speed_kmh").is_none() {
        member.vehicle.turn_speed_mps = member.vehicle.work_speed_mps;
    }
    member.alt_m = match (table.number_in("alt_m", 2.0..=500.0)?, &member.route) {
        (Some(_), None) => {
            let cause = "alt_m is the height of its own route; give it one, or leave alt_m out";
            return Err(table.error("alt_m", cause));
        }
        (alt_m, route) => route.as_ref().map(|_| alt_m.unwrap_or(DEFAULT_ALT_M)),
    };
    let Some(airframe) = member.vehicle.airframe.as_deref_mut() else { return Ok(()) };
    for (key, value) in [
        ("reserve_pct", &mut airframe.reserve_pct),
        ("climb_mps", &mut airframe.climb_mps),
        ("max_wind_mps", &mut airframe.max_wind_mps),
        ("track_tolerance_m", &mut airframe.track_tolerance_m),
        ("altitude_tolerance_m", &mut airframe.altitude_tolerance_m),
        ("hover_s", &mut airframe.hover_s),
        ("swap_s", &mut airframe.swap_s),
    ] {
        *value = table.number(key)?.unwrap_or(*value);
    }
    warn_of_fraction(table, "reserve_pct", table.number("reserve_pct")?);
    let endurance_min = table.number_in("endurance_min", 1.0..=1440.0)?;
    airframe.endurance_s = endurance_min.map_or(airframe.endurance_s, |min| 60.0 * min);
    let descents = [Descent::Return, Descent::Land].map(|it| (it.word(), it));
    airframe.failsafe = table.choice("failsafe", &descents)?;
    let controllers = [("backstepping", Controller::Backstepping), ("pid", Controller::Pid)];
    airframe.controller = table.choice("controller", &controllers)?.unwrap_or_default();
    airframe.has_own_route = member.route.is_some();
    airframe.camera = table.table("camera")?.as_ref().map(super::survey::camera).transpose()?;
    Ok(())
}

/// A percentage between 0 and 1 was most likely meant as a fraction.
pub(super) fn warn_of_fraction(table: &Table, key: &str, pct: Option<f64>) {
    if let Some(pct) = pct.filter(|&pct| pct > 0.0 && pct < 1.0) {
        let meant = (1e4 * pct).round() / 100.0;
        let cause =
            format!("{key} is a percentage, so this is {pct} %; for {meant} %, write {meant}");
        table.warn(key, cause);
    }
}

/// The faults that only this kind has.
pub(super) const MISHAPS: &[Kind] = &[
    ("drone-lost", (&[], lost)),
    ("link-loss", (&[], |table, vehicle| in_the_air(table, vehicle, air::Mishap::LinkLoss))),
    ("battery-sag", (&["by_pct", "factor"], battery_sag)),
    ("wind-gust", (&["speed_mps", "from_deg"], wind_gust)),
];

fn in_the_air(table: &Table, vehicle: &Vehicle, mishap: air::Mishap) -> Result<Mishap, Error> {
    match vehicle.flies() {
        true => Ok(Mishap::Air(mishap)),
        false => Err(table.error("kind", format!("{} is not a drone", vehicle.id))),
    }
}

fn lost(table: &Table, vehicle: &Vehicle) -> Result<Mishap, Error> {
    if table.value("for_s").is_some() {
        let cause = "a lost drone does not come back; leave for_s out, or use \"link-loss\"";
        return Err(table.error("for_s", cause));
    }
    in_the_air(table, vehicle, air::Mishap::DroneLost)
}

fn battery_sag(table: &Table, vehicle: &Vehicle) -> Result<Mishap, Error> {
    let (by_pct, factor) = match (table.number("by_pct")?, table.number("factor")?) {
        (None, None) => return Err(table.missing("by_pct", "30")),
        (by_pct, factor) => (by_pct.unwrap_or(0.0), factor.unwrap_or(1.0)),
    };
    warn_of_fraction(table, "by_pct", Some(by_pct));
    in_the_air(table, vehicle, air::Mishap::BatterySag { by_pct, factor })
}

fn wind_gust(table: &Table, vehicle: &Vehicle) -> Result<Mishap, Error> {
    let (speed_mps, from_deg) = (number(table, "speed_mps", "15")?, table.number("from_deg")?);
    let gust = air::Mishap::WindGust { speed_mps, from_deg: from_deg.unwrap_or(0.0) };
    in_the_air(table, vehicle, gust)
}

/// Refuses a fault of any vehicle that a drone cannot act out.
pub(super) fn admit(table: &Table, vehicle: &Vehicle, mishap: &Mishap) -> Result<(), Error> {
    match mishap {
        Mishap::SlowTurns { .. } | Mishap::Skip { .. } if vehicle.flies() => {
            let cause = format!("{} is a drone, and only ground vehicles have this", vehicle.id);
            Err(table.error("kind", cause))
        }
        _ => Ok(()),
    }
}

/// `[simulation]`'s `wind`.
pub(super) fn wind(table: &Table) -> Result<Wind, Error> {
    table.only(&["speed_mps", "from_deg", "gust_mps"])?;
    let speed_mps = number(table, "speed_mps", "5")?;
    let wind = Wind {
        speed_mps,
        from_deg: table.number("from_deg")?.unwrap_or(0.0),
        // The usual turbulence over open farmland.
        gust_mps: table.number("gust_mps")?.unwrap_or(0.15 * speed_mps),
    };
    wind.check().map_err(|invalid| table.invalid(&invalid))?;
    Ok(wind)
}
