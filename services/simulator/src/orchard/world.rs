//! The orchard as it really is.

use headland_geometry::{Coord, Frame, Pose};
use headland_protocol::Plan;
use headland_protocol::sensing::{Grove, Season, Visitor};
use headland_service::Random;
use rand::{RngExt, SeedableRng};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::planting::Ground;

/// The clumps of leaves or twigs that hang as low as a laser, on each tree.
const CLUMPS: usize = 7;

/// Something round, seen from above.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Disc {
    /// In the frame around the plan's origin.
    pub at: Coord,
    /// Its size.
    pub radius_m: f64,
}

/// One tree.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tree {
    /// Of the trunk, in the frame around the plan's origin.
    pub at: Coord,
    /// The trunk's radius.
    pub trunk_m: f64,
    /// The radius about the trunk that holds the whole crown.
    pub crown_m: f64,
    /// Fixes its clumps.
    pub(super) shape: u64,
}

/// What a beam can meet.
#[derive(Debug, Clone, Copy)]
pub struct Body {
    pub disc: Disc,
    /// The share of beams that it stops. What stops them all is solid, and does not sway.
    pub opacity: f64,
    /// From its lowest point to its highest.
    pub heights_m: (f64, f64),
}

#[derive(Debug, Clone, Copy)]
enum Planted {
    Tree(usize),
    Post(usize),
}

/// The true trees, fence and people of a simulated orchard. It is for the simulator and for
/// judges; no service may see it.
#[derive(Debug)]
pub struct Orchard {
    trees: Vec<Tree>,
    posts: Vec<Disc>,
    index: RTree<GeomWithData<[f64; 2], Planted>>,
    visitors: Vec<(Pose, Visitor)>,
    pub(super) season: Season,
}

impl Orchard {
    /// The same plan and grove always grow the same orchard.
    pub fn grow(plan: &Plan, grove: &Grove) -> Self {
        let frame = Frame::new(plan.origin);
        let map = grove.map.as_ref().or(plan.orchard.as_ref());
        let ground = map.map(|map| Ground::new(map, &frame));
        let trees = ground.as_ref().map_or_else(Vec::new, |ground| ground.plant(grove));
        let posts = ground.filter(|_| grove.fence).map_or_else(Vec::new, |ground| ground.fence());
        let of_trees = trees.iter().enumerate().map(|(number, it)| (it.at, Planted::Tree(number)));
        let of_posts = posts.iter().enumerate().map(|(number, it)| (it.at, Planted::Post(number)));
        let entries = of_trees.chain(of_posts).map(|(at, it)| GeomWithData::new([at.x, at.y], it));
        let index = RTree::bulk_load(entries.collect());
        let placed = |it: &Visitor| (frame.to_pose(it.position(), it.heading_deg), *it);
        let visitors = grove.visitors.iter().map(placed).collect();
        Self { trees, posts, index, visitors, season: grove.season }
    }

    /// Row by row.
    pub fn trees(&self) -> &[Tree] {
        &self.trees
    }

    /// The fence, as a chain of discs.
    pub fn posts(&self) -> &[Disc] {
        &self.posts
    }

    /// The people and obstacles that are there, so long after the start of the mission.
    pub fn visitors_at(&self, time_s: f64) -> impl Iterator<Item = Disc> + '_ {
        self.visitors.iter().filter_map(move |(start, visitor)| {
            let there_s = time_s - visitor.at_s;
            (0.0..visitor.for_s.unwrap_or(f64::INFINITY)).contains(&there_s).then(|| Disc {
                at: start.offset(there_s * visitor.speed_mps, 0.0),
                radius_m: visitor.radius_m,
            })
        })
    }

    /// The share of full leaf.
    pub(super) fn leaf(&self) -> f64 {
        match self.season {
            Season::Spring => 0.6,
            Season::Summer => 1.0,
            Season::Autumn => 0.5,
            Season::Winter => 0.2,
        }
    }

    /// How much the trees hide the sky from a place, from 0 to 1.
    pub(super) fn cover(&self, at: Coord) -> f64 {
        let trees = self.near(at, 3.5).filter(|it| matches!(it, Planted::Tree(_))).count();
        (trees as f64 / 3.0).min(1.0) * self.leaf()
    }

    /// The parts of all that is rooted within a distance.
    pub(super) fn bodies(&self, at: Coord, within_m: f64) -> Vec<Body> {
        let mut bodies = Vec::new();
        for planted in self.near(at, within_m) {
            match planted {
                Planted::Tree(number) => self.add_tree(&self.trees[number], &mut bodies),
                Planted::Post(number) => {
                    let opacity = if number % 6 == 0 { 1.0 } else { 0.3 + 0.4 * self.leaf() };
                    bodies.push(Body { disc: self.posts[number], opacity, heights_m: (0.0, 1.5) });
                }
            }
        }
        bodies
    }

    fn near(&self, at: Coord, within_m: f64) -> impl Iterator<Item = Planted> + '_ {
        self.index.locate_within_distance([at.x, at.y], within_m * within_m).map(|it| it.data)
    }

    fn add_tree(&self, tree: &Tree, bodies: &mut Vec<Body>) {
        let top_m = 1.2 + 2.2 * tree.crown_m;
        let trunk = Disc { at: tree.at, radius_m: tree.trunk_m };
        bodies.push(Body { disc: trunk, opacity: 1.0, heights_m: (0.0, top_m) });
        let mut random = Random::seed_from_u64(tree.shape);
        for _ in 0..CLUMPS {
            let radius_m = (tree.crown_m * random.random_range(0.15..0.38)).min(0.4);
            let out_m = (tree.crown_m - radius_m) * random.random::<f64>().sqrt();
            let bough = Pose { at: tree.at, yaw_rad: random.random_range(-3.15..3.15) };
            bodies.push(Body {
                disc: Disc { at: bough.offset(out_m, 0.0), radius_m },
                opacity: self.leaf() * random.random_range(0.6..0.97),
                heights_m: (0.4, top_m * random.random_range(0.6..1.0)),
            });
        }
    }
}
