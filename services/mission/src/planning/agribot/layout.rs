//! Whether an agribot can work some rows, and the one rectangle that holds it at all of them.

use geo::{Coord, Vector2DOps};
use headland_geometry::{Route, Size, Waypoint, distance_m};
use headland_protocol::cable::Rig;

use super::Ends;

/// The least that the light cart must have to roll.
const LEAST_TRAVEL_M: f64 = 0.5;
/// A shorter shift is within the tolerance of standing on a row.
const LEAST_SHIFT_M: f64 = 0.45;
/// A heavy cart has no steering, and shuffles through a bend at three degrees a move.
const MOST_BEND_DEG: f64 = 25.0;
/// Between a heavy cart's way and the square to the rope.
const MOST_SKEW_DEG: f64 = 25.0;
/// A route needs a length, so that of a single row is given this.
const TOKEN_M: f64 = 0.1;

pub(super) struct Layout {
    pub rows: Vec<Ends>,
    /// Of the middle of the span, with a point for each row.
    pub route: Route,
    pub size: Size,
}

impl Layout {
    pub fn of(rows: Vec<Ends>, rig: &Rig, speed_mps: f64) -> Result<Self, String> {
        for (place, ends) in rows.iter().enumerate() {
            let about = |cause| format!("row {}: {cause}", place + 1);
            check_span(ends, rig).map_err(about)?;
            check_shift(&rows[place.saturating_sub(2)..=place]).map_err(about)?;
        }
        let mut points: Vec<_> =
            rows.iter().map(|it| Waypoint::new(middle(it), speed_mps)).collect();
        for (point, pair) in points.iter_mut().zip(rows.windows(2)) {
            // The cart with the longer way sets the pace.
            let longest_m = shifts(pair).map(|it| it.magnitude()).into_iter().fold(0.0, f64::max);
            point.speed_mps *= distance_m(middle(&pair[0]), middle(&pair[1])) / longest_m;
        }
        if let [only] = &rows[..] {
            points.push(Waypoint::new(middle(only) + rope(only).left() * TOKEN_M, speed_mps));
        }
        let route = Route::new(points).map_err(|cause| cause.to_string())?;
        let size = size(&rows, &route, rig);
        if size.length_m > 50.0 || size.width_m > 120.0 {
            let Size { length_m, width_m } = size;
            return Err(format!(
                "its rows lie so aslant that it would take up {length_m:.0} by {width_m:.0} m, and \
                 the limit is 50 by 120; set them square to the headlands"
            ));
        }
        Ok(Self { rows, route, size })
    }
}

fn middle([from, to]: &Ends) -> Coord {
    (*from + *to) / 2.0
}

fn unit(vector: Coord) -> Coord {
    vector.try_normalize().unwrap_or_default()
}

fn rope([from, to]: &Ends) -> Coord {
    unit(*to - *from)
}

fn shifts(pair: &[Ends]) -> [Coord; 2] {
    [0, 1].map(|cart| pair[1][cart] - pair[0][cart])
}

fn angle_deg(one: Coord, other: Coord) -> f64 {
    one.wedge_product(other).atan2(one.dot_product(other)).abs().to_degrees()
}

fn check_span([from, to]: &Ends, rig: &Rig) -> Result<(), String> {
    let (span_m, most_m) = (distance_m(*from, *to), Rig::MAX_SPAN_M);
    let least_m = rig.light_length_m + 2.0 * Rig::PARK_M + LEAST_TRAVEL_M;
    if span_m > most_m + Rig::SPAN_ROUNDING_M {
        Err(format!("its span is {span_m:.2} m, but the ropes reach {most_m} m; divide the field"))
    } else if span_m < least_m {
        Err(format!("its span is {span_m:.2} m, but the light cart needs {least_m:.1} m"))
    } else {
        Ok(())
    }
}

/// Judges the way to the last of up to three rows.
fn check_shift(rows: &[Ends]) -> Result<(), String> {
    let pairs: Vec<_> = rows.windows(2).collect();
    let Some(pair) = pairs.last() else { return Ok(()) };
    let ways = shifts(pair);
    let sides = ways.map(|way| rope(&pair[0]).wedge_product(way).signum());
    if ways.iter().any(|way| way.magnitude() < LEAST_SHIFT_M) {
        return Err(format!("an end is within {LEAST_SHIFT_M} m of that of the row before"));
    }
    if sides[0] != sides[1] || rope(&pair[0]).dot_product(rope(&pair[1])) <= 0.0 {
        return Err("the carts would cross; give every `from` on the same edge".into());
    }
    for (way, before) in ways.into_iter().zip(shifts(pairs[0])) {
        let skews_deg = pair.iter().map(|ends| (angle_deg(way, rope(ends)) - 90.0).abs());
        let (skew_deg, bend_deg) = (skews_deg.fold(0.0, f64::max), angle_deg(before, way));
        if skew_deg > MOST_SKEW_DEG {
            return Err(format!(
                "a headland is {skew_deg:.0} degrees from square to it, and the limit is \
                 {MOST_SKEW_DEG}"
            ));
        }
        if bend_deg > MOST_BEND_DEG {
            return Err(format!(
                "a cart would turn by {bend_deg:.0} degrees on its way there, and the limit is \
                 {MOST_BEND_DEG}; list the rows in order"
            ));
        }
    }
    Ok(())
}

/// Of both heavy carts, where they stand square to the rope.
pub(super) fn corners(ends: &Ends, rig: &Rig) -> impl Iterator<Item = Coord> {
    bodies(*ends, [rope(ends).left(); 2], rig).into_iter().flatten()
}

fn bodies(ends: Ends, headings: [Coord; 2], rig: &Rig) -> [[Coord; 4]; 2] {
    [0, 1].map(|cart| {
        let (at, ahead) = (ends[cart], headings[cart] * (rig.cart_length_m / 2.0));
        let left = headings[cart].left();
        let out = left * rig.cart_width_m.copysign(left.dot_product(at - ends[1 - cart]));
        [at + ahead, at - ahead, at + ahead + out, at - ahead + out]
    })
}

/// On a leg each cart slides straight, so what holds it at both ends holds it in between. It may
/// begin a leg with the heading of the one before.
fn size(rows: &[Ends], route: &Route, rig: &Rig) -> Size {
    let (mut ahead_m, mut aside_m) = (0.0_f64, 0.0_f64);
    let headings = |leg: usize| match rows.get(leg..leg + 2) {
        Some(pair) => shifts(pair).map(unit),
        None => [rope(&rows[0]).left(); 2],
    };
    let last_leg = route.points().len() - 2;
    for (place, ends) in rows.iter().enumerate() {
        let legs = [place.saturating_sub(1), place.min(last_leg)];
        let corners = legs.map(|leg| bodies(*ends, headings(leg), rig));
        for corner in corners.into_iter().flatten().flatten() {
            for forward in legs.map(|leg| unit(route.points()[leg + 1].at - route.points()[leg].at))
            {
                let offset = corner - middle(ends);
                ahead_m = ahead_m.max(offset.dot_product(forward).abs());
                aside_m = aside_m.max(offset.wedge_product(forward).abs());
            }
        }
    }
    Size { length_m: 2.0 * (ahead_m + Rig::STRAY_M), width_m: 2.0 * (aside_m + Rig::STRAY_M) }
}
