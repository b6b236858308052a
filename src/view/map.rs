//! The field in Braille dots: its edges and rows, the ground treated so far, and the vehicles.

use std::collections::BTreeMap;

use crossterm::style::{Color, Stylize};
use headland_geometry::{Coord, Frame, Pose, distance_m};
use headland_protocol::cable::Sequence;
use headland_protocol::{Plan, Telemetry, Vehicle, VehicleId};

/// Treated ground is kept in this many squares a side, whatever the terminal's size.
const SQUARES: usize = 512;

/// A longer step between two reports is a gap in them.
const LONGEST_STEP_M: f64 = 10.0;

/// The bit of each dot of a Braille character, by column and row.
const DOTS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

pub struct Map {
    frame: Frame,
    /// Edges, rows of trees and agribots' rows.
    lines: Vec<Vec<Coord>>,
    low: Coord,
    size: Coord,
    is_treated: Vec<bool>,
    vehicles: BTreeMap<VehicleId, (Vehicle, Option<Pose>)>,
    /// What each drone photographs across its way.
    swaths_m: BTreeMap<VehicleId, f64>,
}

impl Map {
    /// `None` for a mission with no ground of its own.
    pub fn new(plan: &Plan) -> Option<Self> {
        let frame = Frame::new(plan.origin);
        let local = |ring: &Vec<_>| ring.iter().map(|&it| frame.to_local(it)).collect::<Vec<_>>();
        let surveyed = plan.survey.iter().flat_map(|it| &it.ground.0).flatten();
        let closed = |ring: &Vec<_>| Vec::from_iter(ring.iter().chain(ring.first()).copied());
        let rings = plan.field.iter().chain(surveyed).map(closed);
        let trees = plan.orchard.iter().flat_map(|map| map.rows.clone());
        let rigs = plan.vehicles.iter().filter_map(|it| it.cable.as_ref());
        let spans = rigs.flat_map(|rig| &rig.rows).map(|row| row.ends.to_vec());
        let lines: Vec<_> = rings.chain(trees).chain(spans).map(|it| local(&it)).collect();
        let corner = |pick: fn(f64, f64) -> f64| {
            let points = lines.iter().flatten().copied();
            points.reduce(|a, b| Coord { x: pick(a.x, b.x), y: pick(a.y, b.y) })
        };
        let (low, high) = (corner(f64::min)?, corner(f64::max)?);
        let border = Coord { x: 1.0, y: 1.0 } * (0.02 * distance_m(low, high)).max(6.0);
        let vehicles = plan.vehicles.iter().map(|it| (it.id.clone(), (it.clone(), None))).collect();
        let (low, size) = (low - border, high - low + border * 2.0);
        let layers = plan.survey.iter().flat_map(|survey| &survey.layers);
        let swaths_m = layers.map(|layer| (layer.drone.clone(), layer.swath_m)).collect();
        let is_treated = vec![false; SQUARES * SQUARES];
        Some(Self { frame, lines, low, size, is_treated, vehicles, swaths_m })
    }

    /// An agribot is shown where its light cart is, which works the ground while it is down.
    pub fn hear_carts(&mut self, id: &VehicleId, sequence: &Sequence) {
        let Some((light, (_, pose))) = sequence.light.zip(self.vehicles.get_mut(id)) else {
            return;
        };
        let at = pose.insert(self.frame.to_pose(light.at, 0.0)).at;
        if !light.lifted {
            self.treat_around(at, 0.0);
        }
    }

    fn treat_around(&mut self, centre: Coord, radius_m: f64) {
        let square_m = self.square_m();
        let reach = (radius_m / square_m).max(2.0).min(SQUARES as f64) as i32;
        let steps = (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| (x, y)));
        for (x, y) in steps.filter(|(x, y)| x * x + y * y <= reach * reach) {
            let step = Coord { x: f64::from(x), y: f64::from(y) };
            if let Some(square) = square_of((centre - self.low) / square_m + step) {
                self.is_treated[square] = true;
            }
        }
    }

    pub fn hear(&mut self, id: &VehicleId, report: &Telemetry) {
        let square_m = self.square_m();
        let Some((vehicle, last)) = self.vehicles.get_mut(id) else { return };
        if vehicle.cable.is_some() {
            return;
        }
        let pose = self.frame.to_pose(report.position(), report.heading_deg);
        let step_m = last.replace(pose).map_or(0.0, |last| distance_m(last.at, pose.at));
        if let Some(&swath_m) = self.swaths_m.get(id) {
            if report.sections.iter().flatten().any(|&level| level > 0) {
                self.treat_around(pose.at, swath_m / 2.0);
            }
            return;
        }
        let Some((implement, sections)) = vehicle.implement.zip(report.sections.as_ref()) else {
            return;
        };
        let behind_m = vehicle.footprint().implement_behind_m();
        let spread = |length_m: f64| {
            let count = (2.0 * length_m / square_m).clamp(1.0, 100.0).ceil();
            (0..count as u32).map(move |step| (f64::from(step) + 0.5) / count)
        };
        for across in spread(implement.width_m) {
            if sections.get((across * sections.len() as f64) as usize).is_none_or(|&it| it == 0) {
                continue;
            }
            for back in spread(step_m.min(LONGEST_STEP_M)) {
                let back_m = behind_m + back * step_m.min(LONGEST_STEP_M);
                let at = pose.offset(-back_m, (0.5 - across) * implement.width_m);
                if let Some(square) = square_of((at - self.low) / square_m) {
                    self.is_treated[square] = true;
                }
            }
        }
    }

    /// At most so many lines of so many characters.
    pub fn lines(&self, columns: usize, rows: usize) -> Vec<String> {
        let dot_m = (self.size.x / (2 * columns) as f64).max(self.size.y / (4 * rows) as f64);
        let columns = columns.min((self.size.x / dot_m / 2.0).ceil() as usize);
        let rows = rows.min((self.size.y / dot_m / 4.0).ceil() as usize);
        let dot_of = |at: Coord| {
            let (x, y) = ((at.x - self.low.x) / dot_m, (self.low.y + self.size.y - at.y) / dot_m);
            let is_inside =
                x >= 0.0 && y >= 0.0 && x < (2 * columns) as f64 && y < (4 * rows) as f64;
            is_inside.then_some((x as usize, y as usize))
        };
        let mut cells = vec![vec![(0_u8, Color::DarkGrey, None); columns]; rows];
        for (x, y) in (0..2 * columns).flat_map(|x| (0..4 * rows).map(move |y| (x, y))) {
            let from_low =
                Coord { x: (x as f64 + 0.5) * dot_m, y: self.size.y - (y as f64 + 0.5) * dot_m };
            if square_of(from_low / self.square_m()).is_some_and(|square| self.is_treated[square]) {
                let cell = &mut cells[y / 4][x / 2];
                (cell.0, cell.1) = (cell.0 | DOTS[x % 2][y % 4], Color::Green);
            }
        }
        for line in &self.lines {
            for (&from, &to) in line.iter().zip(line.iter().skip(1)) {
                let count = (distance_m(from, to) / dot_m).ceil().max(1.0);
                let points =
                    (0..count as u32).map(|it| from + (to - from) * (f64::from(it) / count));
                points
                    .filter_map(dot_of)
                    .for_each(|(x, y)| cells[y / 4][x / 2].0 |= DOTS[x % 2][y % 4]);
            }
        }
        for (id, (_, pose)) in &self.vehicles {
            if let Some((x, y)) = pose.and_then(|pose| dot_of(pose.at)) {
                let letters = cells[y / 4][x / 2..].iter_mut().zip(label(id));
                letters.for_each(|(cell, letter)| cell.2 = Some(letter));
            }
        }
        let paint = |&(dots, colour, letter): &(u8, Color, Option<char>)| match letter {
            Some(letter) => letter.black().on_yellow().to_string(),
            None if dots == 0 => " ".to_owned(),
            None => {
                char::from_u32(0x2800 + u32::from(dots)).unwrap_or(' ').with(colour).to_string()
            }
        };
        cells.iter().map(|row| row.iter().map(paint).collect()).collect()
    }

    fn square_m(&self) -> f64 {
        self.size.x.max(self.size.y) / SQUARES as f64
    }
}

/// Four letters at most. Names of a kind mostly differ in their last.
fn label(id: &VehicleId) -> impl Iterator<Item = char> {
    let letters = id.as_str().chars();
    letters.clone().take(3).chain(letters.skip(3).last())
}

fn square_of(at: Coord) -> Option<usize> {
    let range = 0.0..SQUARES as f64;
    (range.contains(&at.x) && range.contains(&at.y))
        .then(|| at.y as usize * SQUARES + at.x as usize)
}
