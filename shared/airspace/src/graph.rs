//! The visibility graph: a shortest way bends only at corners that jut into the room, and only
//! round them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geo::{Coord, MultiPolygon};
use headland_geometry::distance_m;

use crate::walls::{Walls, cross};

#[derive(Debug)]
pub(crate) struct Corner {
    pub at: Coord,
    /// Unit vectors along its two edges.
    sides: [Coord; 2],
}

impl Corner {
    /// Whether the line from a point only grazes the corner, with both edges on one side.
    pub fn is_grazed_from(&self, from: Coord) -> bool {
        // A point may lie between the room's outline and its walls, just behind an edge.
        const SLACK_M: f64 = 0.1;
        let [one, other] = self.sides.map(|side| cross(side, from - self.at));
        one.min(other) > -SLACK_M || one.max(other) < SLACK_M
    }
}

/// How far a corner is from a goal, and the corner that follows it on the way, if any.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Signpost {
    pub left_m: f64,
    pub next: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct Graph {
    pub corners: Vec<Corner>,
    sights: Vec<Vec<(usize, f64)>>,
}

impl Graph {
    /// The room must lie to the left of its rings, and strictly inside the walls.
    pub fn of(room: &MultiPolygon, walls: &Walls) -> Self {
        let mut corners = Vec::new();
        for ring in room.iter().flat_map(|it| it.interiors().iter().chain([it.exterior()])) {
            let edges: Vec<_> = ring.lines().filter(|edge| edge.start != edge.end).collect();
            for (before, after) in edges.iter().zip(edges.iter().cycle().skip(1)) {
                if cross(before.delta(), after.delta()) < 0.0 {
                    let at = before.end;
                    let sides = [before.start, after.end].map(|it| (it - at) / distance_m(it, at));
                    corners.push(Corner { at, sides });
                }
            }
        }
        let mut sights = vec![Vec::new(); corners.len()];
        for (index, one) in corners.iter().enumerate() {
            for (other_index, other) in corners[..index].iter().enumerate() {
                let is_taut = one.is_grazed_from(other.at) && other.is_grazed_from(one.at);
                if is_taut && !walls.block(one.at, other.at) {
                    let length_m = distance_m(one.at, other.at);
                    sights[index].push((other_index, length_m));
                    sights[other_index].push((index, length_m));
                }
            }
        }
        Self { corners, sights }
    }

    /// Dijkstra's search outwards from a goal.
    pub fn signposts_to(&self, goal: Coord, walls: &Walls) -> Vec<Signpost> {
        let mut posts = vec![Signpost { left_m: f64::INFINITY, next: None }; self.corners.len()];
        // The bits of floats that are not negative sort as the floats do.
        let mut open = BinaryHeap::new();
        for (index, corner) in self.corners.iter().enumerate() {
            if corner.is_grazed_from(goal) && !walls.block(goal, corner.at) {
                posts[index].left_m = distance_m(goal, corner.at);
                open.push(Reverse((posts[index].left_m.to_bits(), index)));
            }
        }
        while let Some(Reverse((bits, index))) = open.pop() {
            let left_m = f64::from_bits(bits);
            if left_m > posts[index].left_m {
                continue;
            }
            for &(other, length_m) in &self.sights[index] {
                if left_m + length_m < posts[other].left_m - 1e-9 {
                    posts[other] = Signpost { left_m: left_m + length_m, next: Some(index) };
                    open.push(Reverse((posts[other].left_m.to_bits(), other)));
                }
            }
        }
        posts
    }
}
