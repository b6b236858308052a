//! Routes through an orchard: [`plan`] shares the alleys of a [`Chart`] among tractors.
//!
//! `alley` finds the lanes between the rows, `tour` orders them so that every turn is driven
//! forwards, `way` finds the curves that join them, and `spray` sets speeds and sections.

mod alley;
mod chart;
mod file;
mod spray;
mod tour;
mod way;
mod zones;

use geo::Coord;
use headland_geometry::{Pose, Route, distance_m};
use headland_protocol::Vehicle;

use self::alley::Alley;
pub use self::chart::{Chart, Side};
pub use self::file::{CANOPY_M, HEADLAND_M, MapFile, complete_map};
pub use self::spray::{Spray, drawn_route};
use self::tour::Tour;
pub use self::way::Steering;

/// The least gap between a tractor and the crowns on either side of an alley.
const LEAST_GAP_M: f64 = 0.3;

/// The gap kept from the crowns in turns, where the alleys are wide enough to allow it.
const TURN_GAP_M: f64 = 0.6;

/// Why an orchard cannot be planned. Rows are counted from 1, and tractors from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum OrchardError {
    /// A line is no row.
    #[error("row {0} is under 2 m long, or doubles back; draw each row as a line of its own")]
    BadRow(usize),
    /// Two lines cannot both be rows.
    #[error("rows {0} and {1} cross or all but touch; remove one, or correct it")]
    RowsMeet(usize, usize),
    /// There is nowhere to drive.
    #[error(
        "no two rows run side by side, at most 12 m apart, in a zone of trees; draw every row, \
         and let the zones take in the alleys"
    )]
    NoAlleys,
    /// A tractor does not fit between two rows.
    #[error(
        "it does not fit between rows {} and {}: it needs {needs_m:.1} m between the crowns, \
         inside the zones; check canopy_m, and that the implement's width_m is that of the \
         machine, not of its spray", rows[0], rows[1]
    )]
    NarrowAlley {
        /// Which.
        tractor: usize,
        /// On either side of the alley.
        rows: [usize; 2],
        /// Its width and its gaps.
        needs_m: f64,
    },
    /// A tractor cannot get from one alley to the next.
    #[error(
        "the headland by rows {} and {} is too narrow to turn in without reversing: that takes \
         {needs_m:.1} m beyond the trees, or more with too few rows to skip; widen it, or use a \
         tractor that turns more tightly",
        rows[0], rows[1]
    )]
    NarrowHeadland {
        /// Which.
        tractor: usize,
        /// On either side of the alley that it cannot leave or enter.
        rows: [usize; 2],
        /// For a plain half turn.
        needs_m: f64,
    },
    /// A tractor cannot get from its start to its first alley.
    #[error(
        "it cannot drive forwards from its start to the rows, inside the zones and clear of the \
         trees; move or turn the start, draw its way as an open-field zone, or leave start out"
    )]
    BoxedIn {
        /// Which.
        tractor: usize,
    },
    /// A tractor would have nothing to do.
    #[error("the other tractors take all {alleys} alleys; remove it, or give it a route")]
    Idle {
        /// Which.
        tractor: usize,
        /// How many are left to plan.
        alleys: usize,
    },
}

impl OrchardError {
    /// The tractor that it is about, if not the map.
    pub fn tractor(&self) -> Option<usize> {
        match *self {
            Self::NarrowAlley { tractor, .. }
            | Self::NarrowHeadland { tractor, .. }
            | Self::BoxedIn { tractor }
            | Self::Idle { tractor, .. } => Some(tractor),
            Self::BadRow(_) | Self::RowsMeet(..) | Self::NoAlleys => None,
        }
    }
}

/// A tractor that is to be given alleys.
#[derive(Debug, Clone, Copy)]
pub struct Tractor<'a> {
    /// Its size and speeds.
    pub vehicle: &'a Vehicle,
    /// Where it stands, with its yaw if that is known. Otherwise it starts before its first alley.
    pub start: Option<(Coord, Option<f64>)>,
    /// The value of an open section.
    pub level: u8,
}

/// A route for each tractor, through neighbouring alleys. Those that a route in `driven` sprays
/// already are left out.
pub fn plan(
    chart: &Chart,
    tractors: &[Tractor],
    driven: &[&Route],
) -> Result<Vec<Route>, OrchardError> {
    let mut alleys = alley::between(chart.rows(), chart.canopy_m())?;
    alleys.retain(|alley| alley.line.samples(1.0).any(|(_, pose)| chart.has_trees(pose.at)));
    if alleys.is_empty() {
        return Err(OrchardError::NoAlleys);
    }
    alleys.retain(|alley| !driven.iter().any(|route| is_sprayed_by(alley, route)));
    if alleys.len() < tractors.len() {
        return Err(OrchardError::Idle { tractor: alleys.len(), alleys: alleys.len() });
    }
    let mut routes = Vec::new();
    for (index, share) in shares(&alleys, tractors) {
        let tractor = &tractors[index];
        let pieces = Tour::new(chart, share, tractor, index)?.pieces()?;
        let route = spray::route(chart, tractor.vehicle, tractor.level, &pieces);
        routes.push((index, route.map_err(|_| OrchardError::NoAlleys)?));
    }
    routes.sort_by_key(|(index, _)| *index);
    Ok(routes.into_iter().map(|(_, route)| route).collect())
}

fn is_sprayed_by(alley: &Alley, route: &Route) -> bool {
    [0.25, 0.5, 0.75].into_iter().all(|share| {
        let middle = alley.line.pose_at(share * alley.line.length_m());
        [middle, crate::path::about_face(middle)].into_iter().any(|pose: Pose| {
            let place = route.locate(pose, 0.0..=route.length_m(), 0.0);
            place.off_m < 1.0 && route.leg_at(place.along_m).is_working()
        })
    })
}

/// Cuts the alleys into runs that take about as long, one for each tractor in the order in which
/// they stand. There are no fewer alleys than tractors.
fn shares<'a>(alleys: &'a [Alley], tractors: &[Tractor]) -> Vec<(usize, &'a [Alley])> {
    let nearest = |at: Coord| {
        let away_m = |alley: &Alley| {
            distance_m(at, alley.line.start().at).min(distance_m(at, alley.line.end().at))
        };
        (0..alleys.len()).min_by(|&a, &b| away_m(&alleys[a]).total_cmp(&away_m(&alleys[b])))
    };
    let mut order = Vec::from_iter(0..tractors.len());
    order.sort_by_cached_key(|&index| {
        let start = tractors[index].start.and_then(|(at, _)| nearest(at));
        start.unwrap_or(index * alleys.len() / tractors.len())
    });
    let speed_mps = |index: &usize| tractors[*index].vehicle.work_speed_mps;
    let (mut rest, mut shares) = (alleys, Vec::new());
    for (place, index) in order.iter().enumerate() {
        let left_m: f64 = rest.iter().map(|alley| alley.line.length_m()).sum();
        let mut due_m =
            left_m * speed_mps(index) / order[place..].iter().map(speed_mps).sum::<f64>();
        let fits = |alley: &&Alley| {
            due_m -= alley.line.length_m();
            due_m > -alley.line.length_m() / 2.0
        };
        let most = rest.len() - (order.len() - place - 1);
        let (share, others) = rest.split_at(rest.iter().take_while(fits).count().clamp(1, most));
        shares.push((*index, share));
        rest = others;
    }
    shares
}
