//! The order and the sense in which lanes are flown, by simulated annealing.
//!
//! Lane `n` has the ends `2n` and `2n + 1`, and an order lists the end by which each is entered.
//! The start and the pad count as lanes of no length, which stay first and last.

use geo::Coord;
use headland_airspace::{Fence, Homing};
use headland_geometry::distance_m;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Prices;
use super::sweep::Lane;
use crate::track::{is_turn, legs_along};

/// A change is tried only if it joins an end to one of its nearest.
const NEIGHBOURS: usize = 10;
const TRIES_FOR_A_LANE: usize = 400;
const MAX_TRIES: usize = 400_000;

/// The cost of the ways between ends, worked out when first asked for.
struct Links<'a> {
    ends: Vec<Coord>,
    fence: &'a Fence,
    prices: Prices,
    homings: Vec<Option<Homing>>,
    /// For each end, those to the ends with lower numbers; NaN where not yet known.
    known_m: Vec<Vec<f32>>,
}

impl Links<'_> {
    fn way(&mut self, from: usize, to: usize) -> Vec<Coord> {
        let (start, end) = (self.ends[from], self.ends[to]);
        if self.fence.has_room_for(start, end) {
            return vec![start, end];
        }
        let homing = self.homings[to].get_or_insert_with(|| self.fence.homing(end));
        // Every lane can be reached from the pad, and so from any other.
        homing.way(start).unwrap_or_default()
    }

    fn cost_m(&mut self, one: usize, other: usize) -> f64 {
        let (from, to) = (one.min(other), one.max(other));
        if self.known_m[to][from].is_nan() {
            let (mut cost_m, mut before) = (0.0, self.ends[from] - self.ends[from ^ 1]);
            let turn_m = self.prices.turn_m;
            let bend_m = |before, after| if is_turn(before, after) { turn_m } else { 0.0 };
            for leg in legs_along(&self.way(from, to), false) {
                cost_m += leg.length_m() + bend_m(before, leg.vector());
                before = leg.vector();
            }
            cost_m += bend_m(before, self.ends[to ^ 1] - self.ends[to]);
            self.known_m[to][from] = cost_m as f32;
        }
        self.known_m[to][from].into()
    }
}

struct Tour<'a> {
    links: Links<'a>,
    order: Vec<usize>,
    /// Where each lane is in the order.
    places: Vec<usize>,
}

/// The corners of a path from the first of `ends` along every lane to the second.
pub(super) fn through(
    lanes: &[Lane],
    ends: [Coord; 2],
    fence: &Fence,
    prices: Prices,
) -> Vec<Coord> {
    let ends = [&[[ends[0]; 2]], lanes, &[[ends[1]; 2]]].concat().concat();
    let known_m = (0..ends.len()).map(|end| vec![f32::NAN; end + 1]).collect();
    let links = Links { homings: vec![None; ends.len()], known_m, ends, fence, prices };
    let mut tour = Tour::nearest_first(links);
    if !lanes.is_empty() {
        tour.anneal();
    }
    let Tour { mut links, order, .. } = tour;
    let mut points: Vec<_> = order.windows(2).flat_map(|it| links.way(it[0] ^ 1, it[1])).collect();
    points.dedup_by(|a, b| distance_m(*a, *b) < 1e-3);
    if points.len() == 1 {
        points.push(points[0]);
    }
    points
}

impl<'a> Tour<'a> {
    fn nearest_first(links: Links<'a>) -> Self {
        let pad = links.ends.len() - 2;
        let (mut order, mut left): (_, Vec<_>) = (vec![0], (2..pad).collect());
        let mut at = links.ends[0];
        let away_m = |at, end: usize| distance_m(at, links.ends[end]);
        while let Some(&next) =
            left.iter().min_by(|&&a, &&b| away_m(at, a).total_cmp(&away_m(at, b)))
        {
            left.retain(|end| end / 2 != next / 2);
            order.push(next);
            at = links.ends[next ^ 1];
        }
        order.push(pad);
        let mut tour = Self { places: vec![0; order.len()], links, order };
        tour.note_places(0, tour.order.len());
        tour
    }

    fn note_places(&mut self, from: usize, to: usize) {
        (from..to).for_each(|place| self.places[self.order[place] / 2] = place);
    }

    fn neighbours(&self) -> Vec<Vec<usize>> {
        let ends = &self.links.ends;
        let near = |end: usize| {
            let others = (1..ends.len() - 1).filter(|other| other / 2 != end / 2);
            let mut others: Vec<_> =
                others.map(|it| (distance_m(ends[end], ends[it]), it)).collect();
            let kept = NEIGHBOURS.min(others.len());
            others.select_nth_unstable_by(kept - 1, |a, b| a.0.total_cmp(&b.0));
            others[..kept].iter().map(|it| it.1).collect()
        };
        (0..ends.len()).map(near).collect()
    }

    /// Link `n` leads to place `n` of the order.
    fn link_m(&mut self, link: usize) -> f64 {
        self.links.cost_m(self.order[link - 1] ^ 1, self.order[link])
    }

    fn link_at(&self, end: usize) -> usize {
        let place = self.places[end / 2];
        if self.order[place] == end { place } else { place + 1 }
    }

    fn anneal(&mut self) {
        let (count, neighbours) = (self.order.len(), self.neighbours());
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let tries = (TRIES_FOR_A_LANE * count).min(20 * count * count).min(MAX_TRIES);
        let mut heat_m = 2.0 * self.links.prices.swath_m;
        let cooling = 0.1_f64.powf(1.0 / tries as f64);
        let (mut change_m, mut best) = (0.0, (0.0, self.order.clone()));
        for _ in 0..tries {
            heat_m *= cooling;
            let allowed_m = -heat_m * random.random::<f64>().ln();
            let end = random.random_range(1..2 * count - 1);
            let mut near =
                |end: usize| neighbours[end][random.random_range(0..neighbours[end].len())];
            let (second, link) = (near(end), self.link_at(end));
            let partner = self.order[link] ^ self.order[link - 1] ^ 1 ^ end;
            let mut cuts = [link, self.link_at(second), self.link_at(near(partner))];
            change_m += match random.random_range(0..8) {
                0 => self.try_flipping(link.min(cuts[1]), link.max(cuts[1]), allowed_m),
                1 => self.try_flipping(
                    link,
                    (link + random.random_range(1..12)).min(count - 1),
                    allowed_m,
                ),
                2 | 3 => self.try_rejoining(
                    [link.min(cuts[1]), link.max(cuts[1]), link.max(cuts[1])],
                    allowed_m,
                ),
                _ => {
                    cuts.sort_unstable();
                    self.try_rejoining(cuts, allowed_m)
                }
            };
            if change_m < best.0 - 1e-3 {
                best = (change_m, self.order.clone());
            }
        }
        self.order = best.1;
    }

    /// Flies each lane between two links the other way, in the same order. Returns the change.
    fn try_flipping(&mut self, from: usize, to: usize, allowed_m: f64) -> f64 {
        const LONGEST: usize = 40;
        if to - from > LONGEST {
            return 0.0;
        }
        let before_m: f64 = (from..=to).map(|link| self.link_m(link)).sum();
        self.order[from..to].iter_mut().for_each(|end| *end ^= 1);
        let change_m = (from..=to).map(|link| self.link_m(link)).sum::<f64>() - before_m;
        if change_m < allowed_m {
            return change_m;
        }
        self.order[from..to].iter_mut().for_each(|end| *end ^= 1);
        0.0
    }

    /// Cuts three links, and joins the two runs between them in the best other way: swapped,
    /// reversed, or both. Returns the change.
    fn try_rejoining(&mut self, [first, second, third]: [usize; 3], allowed_m: f64) -> f64 {
        if first == third {
            return 0.0;
        }
        let (head, tail) = (self.order[first - 1] ^ 1, self.order[third]);
        let run = |from: usize, to: usize| [self.order[from], self.order[to - 1] ^ 1];
        if first == second || second == third {
            let [entry, exit] = run(first, third);
            let change_m = self.links.cost_m(head, exit) + self.links.cost_m(entry, tail)
                - (self.link_m(first) + self.link_m(third));
            return if change_m < allowed_m {
                self.reverse(first, third);
                change_m
            } else {
                0.0
            };
        }
        let runs = [run(first, second), run(second, third)];
        let before_m = self.link_m(first) + self.link_m(second) + self.link_m(third);
        let mut best = (allowed_m, None);
        // The other four ways are the present one, and those that cut only two links.
        for way @ (lead, turn_lead, turn_other) in [(0, 1, 1), (1, 0, 0), (1, 0, 1), (1, 1, 0)] {
            let (one, other) = (runs[lead], runs[1 - lead]);
            let joins = [
                (head, one[turn_lead]),
                (one[1 - turn_lead], other[turn_other]),
                (other[1 - turn_other], tail),
            ];
            let ends = &self.links.ends;
            let least_m: f64 = joins.iter().map(|&(a, b)| distance_m(ends[a], ends[b])).sum();
            if least_m - before_m < best.0 {
                let after_m: f64 = joins.iter().map(|&(a, b)| self.links.cost_m(a, b)).sum();
                if after_m - before_m < best.0 {
                    best = (after_m - before_m, Some(way));
                }
            }
        }
        let (change_m, Some((lead, turn_lead, turn_other))) = best else { return 0.0 };
        let mut middle = second;
        if lead == 1 {
            self.order[first..third].rotate_left(second - first);
            self.note_places(first, third);
            middle = first + third - second;
        }
        for (turns, from, to) in [(turn_lead, first, middle), (turn_other, middle, third)] {
            if turns == 1 {
                self.reverse(from, to);
            }
        }
        change_m
    }

    fn reverse(&mut self, from: usize, to: usize) {
        self.order[from..to].reverse();
        self.order[from..to].iter_mut().for_each(|end| *end ^= 1);
        self.note_places(from, to);
    }
}
