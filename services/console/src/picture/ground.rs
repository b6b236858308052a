//! The ground that has passed under open sections or a running camera, as the vehicles report it.

use headland_fleet::{Member, Sighting};
use headland_geometry::{Pose, distance_m, wrap_rad};
use headland_protocol::{Plan, Vehicle};
use headland_service::Instant;

use super::history::Sections;
use super::spot;

/// 32 MB, and over 1,000 km of straight swaths.
const MAX_QUADS: usize = 1_000_000;
const PAGE_QUADS: usize = 10_000;

/// A stroke is drawn straight, so it ends where the implement has turned or gone this far.
const BEND_RAD: f64 = 0.08;
const STROKE_M: f64 = 6.0;

/// Less than this is the noise of a vehicle that stands.
const STEP_M: f64 = 0.1;

/// Nothing is known of the ground between two reports so many periods apart.
const GAP_PERIODS: f64 = 4.0;
const GAP_S: f64 = 1.5;

/// Four corners, in turn.
pub(crate) type Quad = [[f32; 2]; 4];

/// It only grows, so a page asks for what comes after the part that it holds.
#[derive(Default)]
pub(super) struct Ground(Vec<Quad>);

impl Ground {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= MAX_QUADS
    }

    pub fn page(&self, from: usize) -> &[Quad] {
        let rest = self.0.get(from..).unwrap_or_default();
        &rest[..rest.len().min(PAGE_QUADS)]
    }

    pub fn append(&mut self, more: Self) {
        let room = MAX_QUADS.saturating_sub(self.0.len());
        self.0.extend(more.0.into_iter().take(room));
    }

    fn add(&mut self, stroke: &Stroke) {
        if !self.is_full() {
            self.0.extend(stroke.quads());
        }
    }
}

/// An implement, or a camera.
#[derive(Clone, Copy)]
struct Tool {
    width_m: f64,
    sections: usize,
    is_camera: bool,
}

/// The way of a tool's centre, with the same sections open throughout.
struct Stroke {
    tool: Tool,
    open: Sections,
    from: Pose,
    to: Pose,
    heard: Instant,
}

impl Stroke {
    fn length_m(&self) -> f64 {
        distance_m(self.from.at, self.to.at)
    }

    /// One for each run of neighbouring open sections.
    fn quads(&self) -> Vec<Quad> {
        let Tool { width_m, sections, is_camera } = self.tool;
        // A camera sees as far ahead and behind as to either side.
        let beyond =
            |at, ahead_m| Pose { at: Pose { at, ..self.from }.offset(ahead_m, 0.0), ..self.from };
        let (from, to) = match is_camera {
            true => (beyond(self.from.at, -width_m / 2.0), beyond(self.to.at, width_m / 2.0)),
            false => (self.from, self.to),
        };
        let is_open = |index: usize| index < sections && self.open.0 >> index & 1 == 1;
        let edge = |pose: Pose, index: usize| {
            spot(pose.offset(0.0, width_m * (0.5 - index as f64 / sections as f64)))
        };
        let firsts = (0..sections).filter(|&it| is_open(it) && (it == 0 || !is_open(it - 1)));
        let quad = |first: usize| {
            let end = (first..sections).find(|&it| !is_open(it)).unwrap_or(sections);
            [edge(from, first), edge(to, first), edge(to, end), edge(from, end)]
        };
        firsts.filter(|_| self.length_m() >= STEP_M).map(quad).collect()
    }
}

/// One vehicle's stroke in the making.
pub(super) struct Brush {
    tool: Option<Tool>,
    stroke: Option<Stroke>,
}

impl Brush {
    pub fn of(vehicle: &Vehicle, plan: &Plan) -> Self {
        let layer = plan.survey.as_ref().and_then(|survey| survey.layer(&vehicle.id));
        let camera = layer.map(|it| Tool { width_m: it.swath_m, sections: 1, is_camera: true });
        let implement = vehicle.implement.map(|it| Tool {
            width_m: it.width_m,
            sections: it.sections,
            is_camera: false,
        });
        Self { tool: implement.or(camera), stroke: None }
    }

    pub fn follow(&mut self, member: &Member, seen: &Sighting, ground: &mut Ground) {
        let Some(tool) = self.tool else { return };
        let here = if tool.is_camera {
            // A drone's nose says nothing of its way.
            let on_route = member.course.as_ref().zip(seen.track);
            let way = on_route.map(|(course, track)| course.route.pose_at(track.along_m));
            Pose { at: seen.pose.at, ..way.unwrap_or(seen.pose) }
        } else {
            let behind_m = member.vehicle.footprint().implement_behind_m();
            Pose { at: seen.pose.offset(-behind_m, 0.0), ..seen.pose }
        };
        let open = Sections::reported(seen).unwrap_or_default();
        if let Some(stroke) = &mut self.stroke {
            let gap_s = seen.heard.since_s(stroke.heard);
            let is_joined = seen.is_steady && gap_s <= GAP_S.max(GAP_PERIODS * member.period_s());
            if is_joined {
                (stroke.to, stroke.heard) = (here, seen.heard);
            }
            let is_bent = wrap_rad(here.yaw_rad - stroke.from.yaw_rad).abs() > BEND_RAD;
            let is_done = stroke.length_m() > if is_bent { STEP_M } else { STROKE_M };
            if is_joined && !is_done && open == stroke.open {
                return;
            }
            ground.add(stroke);
        }
        self.stroke = Some(Stroke { tool, open, from: here, to: here, heard: seen.heard });
    }

    /// What is not yet part of the [`Ground`].
    pub fn wet(&self) -> Vec<Quad> {
        self.stroke.as_ref().map(Stroke::quads).unwrap_or_default()
    }
}
