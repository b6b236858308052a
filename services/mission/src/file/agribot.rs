//! A vehicle of the kind `agribot`, its rows, and its faults.

use headland_formats::read_fields;
use headland_geometry::LatLon;
use headland_protocol::cable::{self, Board, Cart, LifterEnd, Rig, Weather};
use headland_protocol::{Link, Mishap, Obeys, Vehicle, VehicleId, VehicleKind};
use serde::Serialize;

use super::fault::{Kind, number};
use super::table::Table;
use super::{Member, Rings};
use crate::Error;

/// Beside those of every vehicle.
pub(super) const KEYS: &[&str] = &[
    "rows",
    "row_spacing_m",
    "row_heading_deg",
    "area",
    "cart_length_m",
    "cart_width_m",
    "light_length_m",
    "light_speed_kmh",
    "lift_s",
    "power",
];

/// Those of every vehicle that follow from its rows, or mean nothing for it.
const NOT_ITS_OWN: [&str; 7] =
    ["length_m", "width_m", "turn_radius_m", "turn_speed_kmh", "route", "start", "implement"];

/// What keeps the heavy carts safe among people.
const TOP_SPEED_KMH: f64 = 1.0;

/// What the file says of an agribot's work.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Rows {
    pub source: RowSource,
    /// Every place that it names, to find the middle of the mission by.
    #[serde(skip)]
    pub places: Vec<LatLon>,
    #[serde(skip)]
    pub line: usize,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) enum RowSource {
    Listed(Vec<[LatLon; 2]>),
    /// Over its own area, or else over the mission's field.
    Spaced {
        spacing_m: f64,
        heading_deg: Option<f64>,
        area: Option<Rings>,
    },
}

/// With the figures that hold where the file gives none. Planning gives it its size.
pub(super) fn vehicle(id: VehicleId) -> Vehicle {
    Vehicle {
        kind: VehicleKind::Agribot,
        turn_radius_m: 0.0,
        brake_mps2: 2.0,
        work_speed_mps: TOP_SPEED_KMH / 3.6,
        turn_speed_mps: TOP_SPEED_KMH / 3.6,
        position_error_m: 0.05,
        ..Vehicle::tractor(id)
    }
}

/// Reads its own keys, after those of every vehicle.
pub(super) fn read(table: &Table, member: &mut Member) -> Result<(), Error> {
    if let Some(key) = NOT_ITS_OWN.into_iter().find(|key| table.value(key).is_some()) {
        let cause = format!("an agribot has no {key}: its place and size follow from its rows");
        return Err(table.error(key, cause));
    }
    let vehicle = &mut member.vehicle;
    if matches!(vehicle.link, Link::Bridge(_)) {
        return Err(table.error("link", "an agribot's link is \"sim\" or \"mqtt\""));
    }
    if vehicle.obeys != Obeys::Authority {
        return Err(table.error("obeys", "an agribot must obey \"authority\""));
    }
    table.number_in("work_speed_kmh", 0.3..=TOP_SPEED_KMH)?;
    let mut rig = Rig::default();
    let light_kmh = table.number_in("light_speed_kmh", 0.1..=1.8)?;
    rig.light_speed_mps = light_kmh.map_or(rig.light_speed_mps, |kmh| kmh / 3.6);
    let figures = [
        ("cart_length_m", &mut rig.cart_length_m),
        ("cart_width_m", &mut rig.cart_width_m),
        ("light_length_m", &mut rig.light_length_m),
        ("lift_s", &mut rig.lift_s),
    ];
    fill(table, figures)?;
    vehicle.cable = Some(Box::new(rig));
    vehicle.check().map_err(|invalid| table.invalid(&invalid))?;
    table.table("power")?.map(|power| read_power(&power, vehicle)).transpose()?;
    member.rows = Some(rows(table)?);
    Ok(())
}

fn fill<const N: usize>(table: &Table, figures: [(&str, &mut f64); N]) -> Result<(), Error> {
    for (key, figure) in figures {
        *figure = table.number(key)?.unwrap_or(*figure);
    }
    Ok(())
}

fn read_power(table: &Table, vehicle: &mut Vehicle) -> Result<(), Error> {
    let ratings = &mut vehicle.cable.get_or_insert_default().ratings;
    let figures = [
        ("wheels_wh_per_m", &mut ratings.wheels_wh_per_m),
        ("winch_wh_per_m", &mut ratings.winch_wh_per_m),
        ("lift_w", &mut ratings.lift_w),
        ("lower_w", &mut ratings.lower_w),
        ("panels_w", &mut ratings.panels_w),
        ("sun_pct", &mut ratings.sun_pct),
        ("battery_wh", &mut ratings.battery_wh),
    ];
    table.only(&figures.each_ref().map(|(key, _)| *key))?;
    fill(table, figures)?;
    vehicle.check().map_err(|invalid| table.invalid(&invalid))
}

fn rows(table: &Table) -> Result<Rows, Error> {
    let listed = table.tables("rows", "row", Rig::MAX_ROWS)?;
    if !listed.is_empty() {
        let rivals = ["row_spacing_m", "row_heading_deg", "area"];
        if let Some(key) = rivals.into_iter().find(|key| table.value(key).is_some()) {
            return Err(table.error(key, format!("give either rows or {key}, not both")));
        }
        let pairs = listed.iter().map(pair).collect::<Result<Vec<_>, _>>()?;
        let (places, line) = (pairs.concat(), table.line("rows"));
        return Ok(Rows { source: RowSource::Listed(pairs), places, line });
    }
    let Some(spacing_m) = table.number_in("row_spacing_m", 0.5..=100.0)? else {
        return Err(table.error("", "it has nothing to do; give it rows, or a row_spacing_m"));
    };
    let heading_deg = table.number_in("row_heading_deg", -360.0..=360.0)?;
    let area = table.file("area", |path| {
        let file = read_fields(path)?;
        table.document.warn(file.warnings.iter().cloned());
        let area = file.select(path, None)?.clone();
        Ok(std::iter::once(area.outer).chain(area.holes).collect::<Rings>())
    })?;
    let places = area.iter().flatten().flatten().copied().collect();
    let source = RowSource::Spaced { spacing_m, heading_deg, area };
    Ok(Rows { source, places, line: table.line("row_spacing_m") })
}

fn pair(row: &Table) -> Result<[LatLon; 2], Error> {
    row.only(&["from", "to"])?;
    let end = |key: &str| {
        let end =
            row.table(key)?.ok_or_else(|| row.missing(key, "{ lat = 40.31, lon = -3.48 }"))?;
        end.only(&["lat", "lon"])?;
        let degrees = |key: &str, most: f64| {
            end.number_in(key, -most..=most)?.ok_or_else(|| end.missing(key, "40.31"))
        };
        Ok::<_, Error>(LatLon { lat: degrees("lat", 90.0)?, lon: degrees("lon", 180.0)? })
    };
    Ok([end("from")?, end("to")?])
}

/// `[simulation]`'s `weather`.
pub(super) fn weather(table: &Table) -> Result<Weather, Error> {
    table.only(&["sun_pct", "charge_pct"])?;
    let usual = Weather::default();
    Ok(Weather {
        sun_pct: table.number_in("sun_pct", 0.0..=100.0)?.unwrap_or(usual.sun_pct),
        charge_pct: table.number_in("charge_pct", 0.0..=100.0)?.unwrap_or(usual.charge_pct),
    })
}

/// The faults that only this kind has.
pub(super) const MISHAPS: &[Kind] = &[
    ("rope-obstacle", (&[], mishap)),
    ("misalignment", (&["by_m"], mishap)),
    ("encoder-error", (&["cart", "by_m"], mishap)),
    ("slack-rope", (&["cart", "by_m"], mishap)),
    ("snag", (&[], mishap)),
    ("rope-pull", (&["cart", "force_n"], mishap)),
    ("lifter-obstacle", (&["cart"], mishap)),
    ("cart-obstacle", (&["cart", "ahead_m"], mishap)),
    ("lifter-sensor", (&["cart", "end", "reads"], mishap)),
    ("lifter-jam", (&["cart"], mishap)),
    ("board-silence", (&["cart", "board"], mishap)),
    ("cart-slide", (&["cart", "ahead_m"], mishap)),
];

fn mishap(table: &Table, vehicle: &Vehicle) -> Result<Mishap, Error> {
    use cable::Mishap::*;
    if vehicle.kind != VehicleKind::Agribot {
        return Err(table.error("kind", format!("{} is no agribot", vehicle.id)));
    }
    let cart = table.choice("cart", &Cart::BOTH.map(|cart| (cart.name(), cart)))?;
    let cart = cart.unwrap_or(Cart::Coordinator);
    Ok(Mishap::Cable(match table.text("kind")?.unwrap_or_default() {
        "rope-obstacle" => RopeObstacle,
        "misalignment" => Misalignment { by_m: number(table, "by_m", "1")? },
        "encoder-error" => EncoderError { cart, by_m: number(table, "by_m", "-2")? },
        "slack-rope" => SlackRope { cart, by_m: number(table, "by_m", "4")? },
        "snag" => Snag,
        "rope-pull" => RopePull { cart, force_n: number(table, "force_n", "1500")? },
        "lifter-obstacle" => LifterObstacle { cart },
        "cart-obstacle" => CartObstacle { cart, ahead_m: number(table, "ahead_m", "3")? },
        "lifter-sensor" => {
            let end = table.choice("end", &[("up", LifterEnd::Up), ("down", LifterEnd::Down)])?;
            let reads = table.typed("reads", "true or false", |it| it.as_bool())?;
            let end = end.ok_or_else(|| table.missing("end", "\"up\""))?;
            LifterSensor { cart, end, reads: reads.ok_or_else(|| table.missing("reads", "true"))? }
        }
        "lifter-jam" => LifterJam { cart },
        "board-silence" => {
            let board = table.choice("board", &Board::ALL.map(|(board, name, _)| (name, board)))?;
            BoardSilence { cart, board: board.ok_or_else(|| table.missing("board", "\"laser\""))? }
        }
        _ => CartSlide { cart, ahead_m: number(table, "ahead_m", "0.6")? },
    }))
}
