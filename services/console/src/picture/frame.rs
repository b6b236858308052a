//! The picture at one moment, as the page gets it. `page/types.js` describes the same.

use headland_fleet::{Member, Mission, Sighting};
use headland_protocol::{Finding, Fix, Hold, Phase, UnitState, VehicleId, VehicleState, WaitCause};
use headland_service::Instant;
use serde::Serialize;

use super::headway::Headway;
use super::history::Sections;
use super::kinds::ParticularsFrame;
use super::notices::BoardFrame;
use super::requests::RequestFrame;
use super::services::ServiceFrame;
use super::talks::TalksFrame;
use super::trail::Trail;
use super::{OLD_S, Picture, Quad, rounded, scene, spot};

#[derive(Serialize)]
struct Frame<'a> {
    now_ms: i64,
    #[serde(skip_serializing_if = "Option::is_none")]
    ticket: Option<u64>,
    is_cut_off: bool,
    mission: Option<MissionFrame<'a>>,
    board: BoardFrame<'a>,
    services: Vec<ServiceFrame<'a>>,
    requests: Vec<RequestFrame<'a>>,
}

#[derive(Serialize)]
struct MissionFrame<'a> {
    scene: String,
    /// How many revisions of the plan have come since the scene.
    #[serde(skip_serializing_if = "Option::is_none")]
    layout: Option<usize>,
    name: &'a str,
    phase: Phase,
    elapsed_s: Option<f32>,
    /// How many pieces of treated ground there are, and whether they are all of it.
    ground: usize,
    is_ground_whole: bool,
    vehicles: Vec<VehicleFrame<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    talks: Option<TalksFrame<'a>>,
}

#[derive(Serialize)]
struct VehicleFrame<'a> {
    state: Option<UnitState>,
    holds: &'a [Hold],
    is_retired: bool,
    report: Option<ReportFrame>,
    #[serde(flatten)]
    headway: Headway,
    until_m: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    wait: Option<WaitFrame<'a>>,
    wet: Vec<Quad>,
    findings: &'a [Finding],
    #[serde(flatten)]
    particulars: Option<ParticularsFrame<'a>>,
}

#[derive(Serialize)]
struct ReportFrame {
    age_s: f32,
    is_old: bool,
    /// For longer than the mission allows.
    is_silent: bool,
    /// East, north and yaw.
    pose: [f32; 3],
    speed_mps: f32,
    state: VehicleState,
    error_m: f32,
    along_m: Option<f32>,
    off_m: Option<f32>,
    open: Option<Sections>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fix: Option<Fix>,
    #[serde(skip_serializing_if = "Option::is_none")]
    battery_pct: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    alt_m: Option<f32>,
}

#[derive(Serialize)]
struct WaitFrame<'a> {
    cause: WaitCause,
    other: Option<&'a VehicleId>,
    spot: Option<[f32; 2]>,
}

impl Picture {
    /// In JSON. A live one has a ticket, which tells later how old it is.
    pub fn frame(&self, ticket: Option<u64>) -> String {
        let (now, mission) = (self.now, self.mission());
        let frame = Frame {
            now_ms: now.as_millis(),
            ticket,
            is_cut_off: self.is_cut_off(),
            mission: mission.map(|mission| self.mission_frame(mission)),
            board: self.notices.frame(now, mission.map(|mission| &mission.frame)),
            services: self.services.frame(now),
            requests: self.run.requests.frame(now, mission),
        };
        // Only a map whose keys are not text can fail, and a frame has none.
        serde_json::to_string(&frame).unwrap_or_default()
    }

    fn mission_frame<'a>(&'a self, mission: &'a Mission) -> MissionFrame<'a> {
        let (now, run) = (self.now, &self.run);
        let vehicle = |(index, trail)| vehicle_frame(now, mission, index, trail);
        MissionFrame {
            scene: scene::key(mission),
            layout: Some(run.layouts.newest()).filter(|&it| it > 0),
            name: &mission.plan.name,
            phase: mission.status.phase,
            elapsed_s: run.began.map(|began| rounded(run.ended.unwrap_or(now).since_s(began))),
            ground: run.ground.len(),
            is_ground_whole: !run.is_joined_late && !run.ground.is_full(),
            vehicles: run.trails.iter().enumerate().map(vehicle).collect(),
            talks: run.talks.frame(now, mission),
        }
    }
}

fn vehicle_frame<'a>(
    now: Instant,
    mission: &Mission,
    index: usize,
    trail: &'a Trail,
) -> VehicleFrame<'a> {
    let (member, unit) = (&mission.members[index], trail.current_unit(now));
    let clearance = trail.clearance.as_ref().filter(|_| mission.status.phase == Phase::Running);
    VehicleFrame {
        state: unit.map(|unit| unit.state),
        holds: unit.map(|unit| &unit.holds[..]).unwrap_or_default(),
        is_retired: mission.is_retired(index),
        report: member.seen.as_ref().map(|seen| report_frame(now, mission, member, seen)),
        headway: Headway::of(mission, member, trail),
        until_m: clearance.map(|it| rounded(it.until_m)),
        wait: clearance.and_then(|it| it.wait.as_ref()).map(|wait| WaitFrame {
            cause: wait.cause,
            other: wait.other.as_ref(),
            spot: wait.at.map(|at| spot(mission.frame.to_local(at))),
        }),
        wet: trail.brush.wet(),
        findings: &trail.findings,
        particulars: trail.particulars.frame(now, mission, member),
    }
}

fn report_frame(now: Instant, mission: &Mission, member: &Member, seen: &Sighting) -> ReportFrame {
    let (age_s, is_silent) = (now.since_s(seen.heard), member.is_silent(now, mission.limits()));
    ReportFrame {
        age_s: rounded(age_s),
        is_old: is_silent || age_s > OLD_S,
        is_silent,
        pose: [seen.pose.at.x, seen.pose.at.y, seen.pose.yaw_rad].map(rounded),
        speed_mps: rounded(seen.speed_mps()),
        state: seen.report.state,
        error_m: rounded(seen.error_m),
        along_m: seen.track.map(|track| rounded(track.along_m)),
        off_m: seen.track.map(|track| rounded(track.off_m)),
        open: Sections::reported(seen),
        fix: seen.report.fix,
        battery_pct: seen.report.battery_pct,
        alt_m: seen.report.alt_m.map(rounded),
    }
}
