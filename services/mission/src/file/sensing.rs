//! An orchard tractor's sensors, their faults, and the simulated orchard.

use headland_geometry::LatLon;
use headland_protocol::orchard::MAX_FEATURES;
use headland_protocol::sensing::{
    Grove, Instrument, Kit, MAX_VISITORS, Mishap, Season, Shift, Visitor,
};
use headland_protocol::{Vehicle, VehicleKind};
use toml::de::DeValue;

use super::fault::{Kind, number};
use super::table::Table;
use crate::Error;

const SEASONS: [(&str, Season); 4] = [
    ("spring", Season::Spring),
    ("summer", Season::Summer),
    ("autumn", Season::Autumn),
    ("winter", Season::Winter),
];

const GROVE_KEYS: [&str; 11] = [
    "seed",
    "season",
    "map",
    "canopy_m",
    "headland_m",
    "felled",
    "shifted",
    "gaps_pct",
    "fence",
    "gnss_faults_per_min",
    "visitors",
];

/// Reads `sensors` from a vehicle's table.
pub(super) fn kit(vehicle: &Table) -> Result<Kit, Error> {
    let length_m = vehicle.number("length_m")?.filter(|it| (0.1..=50.0).contains(it));
    let usual = Kit::for_length(length_m.unwrap_or(3.4));
    let Some(table) = vehicle.table("sensors")? else { return Ok(usual) };
    table.only(&["wheelbase_m", "laser_ahead_m", "laser_height_m", "stereo"])?;
    let kit = Kit {
        wheelbase_m: table.number("wheelbase_m")?.unwrap_or(usual.wheelbase_m),
        laser_ahead_m: table.number("laser_ahead_m")?.unwrap_or(usual.laser_ahead_m),
        laser_height_m: table.number("laser_height_m")?.unwrap_or(usual.laser_height_m),
        stereo: flag(&table, "stereo")?.unwrap_or(usual.stereo),
    };
    kit.check().map_err(|invalid| table.invalid(&invalid))?;
    Ok(kit)
}

/// The faults that only this kind has.
pub(super) const MISHAPS: &[Kind] = &[
    (
        "gnss-jump",
        (&["east_m", "north_m"], |it, of| {
            let (east_m, north_m) = vector(it, "east_m", "north_m", "1.5")?;
            mishap(it, of, Mishap::GnssJump { east_m, north_m })
        }),
    ),
    (
        "gnss-drift",
        (&["east_mps", "north_mps"], |it, of| {
            let (east_mps, north_mps) = vector(it, "east_mps", "north_mps", "0.03")?;
            mishap(it, of, Mishap::GnssDrift { east_mps, north_mps })
        }),
    ),
    (
        "wheel-slip",
        (&["factor"], |it, of| {
            mishap(it, of, Mishap::WheelSlip { factor: number(it, "factor", "1.5")? })
        }),
    ),
    (
        "steering-offset",
        (&["left_deg"], |it, of| {
            mishap(it, of, Mishap::SteeringOffset { left_deg: number(it, "left_deg", "10")? })
        }),
    ),
    (
        "gyro-bias",
        (&["left_deg_per_s"], |it, of| {
            let left_deg_per_s = number(it, "left_deg_per_s", "4")?;
            mishap(it, of, Mishap::GyroBias { left_deg_per_s })
        }),
    ),
    (
        "laser-knocked",
        (&["left_deg"], |it, of| {
            mishap(it, of, Mishap::LaserKnocked { left_deg: number(it, "left_deg", "10")? })
        }),
    ),
    ("laser-blind", (&[], |it, of| mishap(it, of, Mishap::LaserBlind))),
    (
        "sensor-stuck",
        (&["sensor"], |it, of| mishap(it, of, Mishap::SensorStuck { sensor: sensor(it)? })),
    ),
    (
        "sensor-dead",
        (&["sensor"], |it, of| mishap(it, of, Mishap::SensorDead { sensor: sensor(it)? })),
    ),
];

fn mishap(table: &Table, of: &Vehicle, it: Mishap) -> Result<headland_protocol::Mishap, Error> {
    match of.kind {
        VehicleKind::OrchardTractor => Ok(headland_protocol::Mishap::Sensing(it)),
        _ => Err(table.error("kind", format!("{} is not an orchard-tractor", of.id))),
    }
}

/// Either part may be left out, but not both.
fn vector(table: &Table, east: &str, north: &str, example: &str) -> Result<(f64, f64), Error> {
    match (table.number(east)?, table.number(north)?) {
        (None, None) => Err(table.missing(east, example)),
        (east, north) => Ok((east.unwrap_or(0.0), north.unwrap_or(0.0))),
    }
}

fn sensor(table: &Table) -> Result<Instrument, Error> {
    let real = Instrument::ALL.into_iter().filter(|&it| it != Instrument::Rows);
    let choices: Vec<_> = real.map(|it| (it.name(), it)).collect();
    table.choice("sensor", &choices)?.ok_or_else(|| table.missing("sensor", "\"gyro\""))
}

fn flag(table: &Table, key: &str) -> Result<Option<bool>, Error> {
    table.typed(key, "true or false", DeValue::as_bool)
}

/// `[simulation]`'s `grove`.
pub(super) fn grove(table: &Table) -> Result<Grove, Error> {
    table.only(&GROVE_KEYS)?;
    let is_idle = |key: &&str| table.value(key).is_some() && table.value("map").is_none();
    if let Some(key) = ["canopy_m", "headland_m"].into_iter().find(is_idle) {
        return Err(table.error(key, format!("{key} goes with the grove's own map; add map")));
    }
    let usual = Grove::default();
    let seed = table.count("seed")?.map(u32::try_from).transpose();
    let seed =
        seed.map_err(|_| table.error("seed", format!("seed must be at most {}", u32::MAX)))?;
    let felled = table.counts("felled")?.unwrap_or_default();
    if felled.contains(&0) {
        return Err(table.error("felled", "rows are counted from 1"));
    }
    let shifted = table.tables("shifted", "shifted row", MAX_FEATURES)?;
    let visitors = table.tables("visitors", "visitor", MAX_VISITORS)?;
    let per_min = table.number("gnss_faults_per_min")?;
    let grove = Grove {
        seed: seed.unwrap_or(usual.seed),
        season: table.choice("season", &SEASONS)?.unwrap_or(usual.season),
        map: super::orchard::read_map(table, "map")?,
        felled,
        shifted: shifted.iter().map(shift).collect::<Result<_, _>>()?,
        gaps_pct: table.number("gaps_pct")?.unwrap_or(usual.gaps_pct),
        fence: flag(table, "fence")?.unwrap_or(usual.fence),
        gnss_faults_per_min: per_min.unwrap_or(usual.gnss_faults_per_min),
        visitors: visitors.iter().map(visitor).collect::<Result<_, _>>()?,
    };
    grove.check().map_err(|invalid| table.invalid(&invalid))?;
    Ok(grove)
}

fn shift(table: &Table) -> Result<Shift, Error> {
    table.only(&["row", "left_m"])?;
    let left_m = table.number_in("left_m", -100.0..=100.0)?;
    match (table.count("row")?, left_m) {
        (None, _) => Err(table.missing("row", "2")),
        (Some(0), _) => Err(table.error("row", "rows are counted from 1")),
        (_, None) => Err(table.missing("left_m", "0.5")),
        (Some(row), Some(left_m)) => Ok(Shift { row, left_m }),
    }
}

fn visitor(table: &Table) -> Result<Visitor, Error> {
    table.only(&["lat", "lon", "at_s", "for_s", "radius_m", "heading_deg", "speed_mps"])?;
    let (lat, lon) = (number(table, "lat", "55.6702")?, number(table, "lon", "12.3051")?);
    let usual = Visitor::person(LatLon { lat, lon });
    let visitor = Visitor {
        at_s: table.number("at_s")?.unwrap_or(usual.at_s),
        for_s: table.number("for_s")?,
        radius_m: table.number("radius_m")?.unwrap_or(usual.radius_m),
        heading_deg: table.number("heading_deg")?.unwrap_or(usual.heading_deg),
        speed_mps: table.number("speed_mps")?.unwrap_or(usual.speed_mps),
        ..usual
    };
    visitor.check().map_err(|invalid| table.invalid(&invalid))?;
    Ok(visitor)
}
