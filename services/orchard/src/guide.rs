//! One tractor: its readings in, and its pose, perception, permit and detours out.

use std::sync::Arc;

use headland_fleet::{Member, Mission};
use headland_localiser::{Context, Localiser, Rows};
use headland_planner::orchard::Chart;
use headland_protocol::sensing::{Cloud, Instrument, Kit, Said, Scan};
use headland_protocol::{Alarm, Id, Message, Permit, Proposal, RoutePlan, orchard};
use headland_service::{Boot, Instant, Outbox, Random};

use crate::Tables;
use crate::concern::{Halt, alarms};
use crate::easing::Easing;
use crate::echoes::Echoes;
use crate::lookout::{Lookout, Outlook, Scene};
use crate::rules::Obstacle;
use crate::semantic::{CLOUD_MS, STEP_MS};

/// The oldest scan that it may drive by.
const SCAN_MS: u64 = 800;

/// A halt that lasts this long is an alarm.
const HALT_S: f64 = 2.0;

/// How far from its last report a tractor is looked for on its route.
const WINDOW_M: f64 = 3.0;

/// A detour is proposed for the first time here, and the tractor held for the second: the last
/// proposal may be taken up late. Where there is no way, one is looked for as often.
const PROPOSING_S: f64 = 3.0;
const DETOUR_S: f64 = 5.0;

/// A tractor's place in the mission.
#[derive(Clone, Copy)]
pub struct Post<'a> {
    pub now: Instant,
    pub mission: &'a Mission,
    pub index: usize,
    pub chart: &'a Chart,
}

impl<'a> Post<'a> {
    fn member(&self) -> &'a Member {
        &self.mission.members[self.index]
    }
}

pub struct Guide {
    kit: Kit,
    localiser: Localiser,
    easing: Easing,
    lookout: Lookout,
    random: Random,
    /// The newest scan, until there is a pose for it.
    scan: Option<(i64, Echoes)>,
    scanned_ms: Option<i64>,
    cloud: Option<Cloud>,
    /// With the route that it was worked out on.
    outlook: Option<(Id, Outlook)>,
    /// The last search for a detour, and what it found.
    detour: Option<(Instant, Option<Proposal>)>,
    halt: Option<(Instant, Halt)>,
}

impl Guide {
    /// `None` for a vehicle without sensors.
    pub fn new(post: Post, rows: &Arc<Rows>, tables: &Tables, random: Random) -> Option<Self> {
        let (vehicle, frame) = (&post.member().vehicle, post.mission.frame);
        Some(Self {
            kit: *vehicle.sensors.as_deref()?,
            localiser: Localiser::new(vehicle, frame, Arc::clone(rows), &tables.sensors),
            easing: Easing::default(),
            lookout: Lookout::new(vehicle, tables),
            random,
            scan: None,
            scanned_ms: None,
            cloud: None,
            outlook: None,
            detour: None,
            halt: None,
        })
    }

    /// Takes in a reading, and gives what the localiser has to say.
    pub fn hear(&mut self, post: Post, said: &Said) -> Vec<Message> {
        match said {
            Said::Scan(scan) => self.keep(scan),
            Said::Cloud(cloud) => self.cloud = Some(cloud.clone()),
            _ => {}
        }
        let context = Context {
            state: self.lookout.believed(),
            may_use_rows: self.lookout.ruling().uses_rows,
            route: post.member().course.as_ref().map(|course| &*course.route),
        };
        let mut messages = self.localiser.hear(said, &context);
        if let (
            Said::Controller(report),
            [Message::Sensing(_, Said::Estimate(told)), Message::Telemetry(_, fused), ..],
        ) = (said, &mut messages[..])
        {
            let (frame, has_room) = (&post.mission.frame, self.lookout.has_room());
            told.belief =
                self.easing.tell(frame, fused, told.belief, report.belief.as_ref(), has_room);
        }
        messages
    }

    /// Answers the report that the fleet has just been given.
    pub fn answer(&mut self, post: Post, out: &mut Outbox) {
        let member = post.member();
        let Some((course, seen)) = member.course.as_ref().zip(member.seen.as_ref()) else { return };
        if self.outlook.take_if(|(route, _)| *route != course.id).is_some() {
            self.lookout.reroute();
            self.detour = None;
        }
        self.look(post, out);
        let judged_ms = seen.report.time_ms;
        let outlook = self.outlook.as_ref().map(|(_, outlook)| outlook);
        let outlook = outlook.filter(|it| it.perception.time_ms.abs_diff(judged_ms) <= SCAN_MS);
        let proposal = self.detour.as_ref().and_then(|(since, found)| {
            found.as_ref().zip(Some(post.now.since_s(*since)).filter(|it| *it < DETOUR_S))
        });
        let lost = self.localiser.diagnosis().map(|diagnosis| diagnosis.lost.clone());
        let halt = match lost.unwrap_or_else(|| Some("no readings yet".into())) {
            Some(cause) => Some(Halt::Lost(cause)),
            None if self.easing.must_stop() => Some(Halt::Lost("it has leapt sideways".into())),
            None if outlook.is_none() || !self.localiser.trusts(Instrument::Laser) => {
                Some(Halt::Blind)
            }
            None => proposal.map(|_| Halt::Detour),
        };
        let permit = Permit {
            hold: halt.as_ref().map(Halt::hold),
            until_m: outlook.map(|it| it.until_m),
            max_speed_mps: outlook.and_then(|it| it.max_speed_mps),
            implement_off: outlook.is_none_or(|it| it.implement_off),
            ..Permit::full(judged_ms, course.id.clone())
        };
        out.publish(Message::Permit(member.vehicle.id.clone(), permit));
        if let Some((proposal, _)) = proposal.filter(|(_, since_s)| *since_s < PROPOSING_S) {
            out.publish(Message::Proposal(member.vehicle.id.clone(), proposal.clone()));
        }
        let is_fault = |(_, halt): &&(Instant, Halt)| *halt != Halt::Detour;
        let since = self.halt.as_ref().filter(is_fault).map_or(post.now, |(since, _)| *since);
        self.halt = halt.map(|halt| (since, halt));
    }

    /// Those that stand.
    pub fn alarms(&self, post: Post) -> Vec<Alarm> {
        let halt = self.halt.as_ref().filter(|(since, _)| post.now.since_s(*since) >= HALT_S);
        let (halt, outlook) = (halt.map(|it| &it.1), self.outlook.as_ref().map(|it| &it.1));
        alarms(&post.member().vehicle.id, halt, self.localiser.diagnosis(), outlook)
    }

    fn keep(&mut self, scan: &Scan) {
        // A scan from a little while ago is late; one from long ago follows a reboot.
        let is_stale = |last_ms: i64| match scan.time_ms < last_ms {
            true => last_ms.abs_diff(scan.time_ms) < 10 * SCAN_MS,
            false => last_ms.abs_diff(scan.time_ms) < STEP_MS,
        };
        if !self.scanned_ms.is_some_and(is_stale) {
            self.scanned_ms = Some(scan.time_ms);
            self.scan = Echoes::of(scan).map(|echoes| (scan.time_ms, echoes));
        }
    }

    fn look(&mut self, post: Post, out: &mut Outbox) -> Option<()> {
        let (member, mission) = (post.member(), post.mission);
        let (course, seen) = member.course.as_ref().zip(member.seen.as_ref())?;
        let (pose, near_m) = (self.localiser.pose_at(self.scan.as_ref()?.0)?, seen.track?.along_m);
        let pose = self.easing.steered(pose);
        let (time_ms, echoes) =
            self.scan.take().filter(|_| self.localiser.trusts(Instrument::Laser))?;
        let scene = Scene {
            time_ms,
            vehicle: &member.vehicle,
            kit: &self.kit,
            limits: mission.limits(),
            frame: &mission.frame,
            chart: post.chart,
            route: &course.route,
            along_m: course
                .route
                .locate(pose, near_m - WINDOW_M..=near_m + WINDOW_M, near_m)
                .along_m,
            pose,
        };
        let cloud = self.cloud.as_ref().filter(|it| it.time_ms.abs_diff(time_ms) <= CLOUD_MS);
        let outlook = self.lookout.look(post.now.since_s(Instant::ZERO), &scene, &echoes, cloud);
        let perception = orchard::Said::Perception(outlook.perception.clone());
        out.publish(Message::Orchard(member.vehicle.id.clone(), perception));
        if outlook.obstacle == Obstacle::Detour
            && seen.report.is_standing()
            && mission.is_under_way(post.index)
            && self.lookout.has_drawn_up(&scene)
            && self.detour.as_ref().is_none_or(|(since, _)| post.now.since_s(*since) >= DETOUR_S)
        {
            let proposal = self.lookout.detour(&scene).map(|route| Proposal {
                mission: mission.plan.mission.clone(),
                replaces: Some(course.id.clone()),
                route: Some(RoutePlan::new(Boot::new_id(&mut self.random), &route, &mission.frame)),
                has_more: false,
            });
            self.detour = Some((post.now, proposal));
        }
        self.outlook = Some((course.id.clone(), outlook));
        Some(())
    }
}
