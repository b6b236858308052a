//! The way to one place from anywhere.

use geo::Coord;
use headland_geometry::distance_m;

use crate::Fence;
use crate::graph::Signpost;
use crate::walls::is_finite;

/// The shortest ways to one place, as [`Fence::way`] gives them. A question takes microseconds.
#[derive(Debug, Clone)]
pub struct Homing {
    fence: Fence,
    home: Coord,
    /// Where the ways leave the room for home.
    door: Coord,
    posts: Vec<Signpost>,
}

impl Homing {
    pub(crate) fn new(fence: Fence, home: Coord) -> Self {
        let door = fence.nearest_room(home);
        let posts = fence.0.graph.signposts_to(door, &fence.0.walls);
        Self { fence, home, door, posts }
    }

    /// Where the ways lead.
    pub fn home(&self) -> Coord {
        self.home
    }

    /// The length of [`Homing::way`].
    pub fn distance_m(&self, from: Coord) -> Option<f64> {
        let entry = self.fence.nearest_room(from);
        let post = self.first_post(entry)?;
        Some(distance_m(from, entry) + post.left_m + distance_m(self.door, self.home))
    }

    /// The shortest way home, both ends included.
    pub fn way(&self, from: Coord) -> Option<Vec<Coord>> {
        let entry = self.fence.nearest_room(from);
        let first = self.first_post(entry)?.next;
        let corners = std::iter::successors(first, |&index| self.posts[index].next);
        let mut way = vec![from, entry];
        way.extend(corners.map(|index| self.fence.0.graph.corners[index].at));
        way.extend([self.door, self.home]);
        way.dedup();
        Some(way)
    }

    fn first_post(&self, from: Coord) -> Option<Signpost> {
        let layout = &self.fence.0;
        if !(is_finite(from) && is_finite(self.home)) {
            return None;
        }
        if !layout.walls.block(from, self.door) {
            return Some(Signpost { left_m: distance_m(from, self.door), next: None });
        }
        let corners = layout.graph.corners.iter().zip(&self.posts).enumerate();
        let mut choices: Vec<_> = corners
            .filter(|(_, (corner, post))| post.left_m.is_finite() && corner.is_grazed_from(from))
            .map(|(index, (corner, post))| (distance_m(from, corner.at) + post.left_m, index))
            .collect();
        choices.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_seen = |index: usize| !layout.walls.block(from, layout.graph.corners[index].at);
        let (left_m, index) = choices.into_iter().find(|&(_, index)| is_seen(index))?;
        Some(Signpost { left_m, next: Some(index) })
    }
}
