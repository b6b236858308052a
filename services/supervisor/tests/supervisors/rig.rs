//! Every supervisor, one vehicle, and a base station that answers each report with a command.

use headland_geometry::{Frame, LatLon, Route};
use headland_protocol::{
    Action, Alarm, Command, Go, Id, Implement, ImplementKind, Limits, Message, Phase, Plan, Policy,
    Progress, RoutePlan, Script, ScriptedFault, Severity, Site, Status, Vehicle, VehicleId,
};
use headland_runtime::World;
use headland_service::{Instant, seconds};

use crate::puppet::Puppet;

const STEP_MS: i64 = 50;

/// One alarm, from its raising to its end.
#[derive(Debug)]
pub struct Episode {
    /// The code, and the subject after a slash.
    pub name: String,
    pub raised_s: f64,
    pub cleared_s: Option<f64>,
    pub worst: Severity,
    pub newest: Alarm,
}

pub struct Rig {
    pub world: World,
    pub plan: Plan,
    pub status: Status,
    pub route: Route,
    pub frame: Frame,
    /// Absent when the simulator plays the vehicle.
    pub puppet: Option<Puppet>,
    pub report_every_ms: i64,
    pub is_paused: bool,
    pub is_commanding: bool,
    pub until_m: f64,
    pub max_speed_mps: Option<f64>,
    /// Which commands, by `seq`, the supervisors do not hear. The puppet hears them all.
    pub is_missed: fn(i64) -> bool,
    pub episodes: Vec<Episode>,
    pub progress: Vec<Progress>,
    seq: i64,
}

pub fn t1() -> VehicleId {
    "t1".parse().unwrap()
}

impl Rig {
    /// A mission that is planned, and not yet started.
    pub fn planned(route: Route, seed: u64, edit: impl FnOnce(&mut Plan)) -> Self {
        let origin = LatLon { lat: 40.3, lon: -3.5 };
        let boom = Implement {
            kind: ImplementKind::SprayerBoom,
            width_m: 6.0,
            length_m: 0.5,
            sections: 12,
        };
        let vehicle =
            Vehicle { implement: Some(boom), route: Some("r".into()), ..Vehicle::tractor(t1()) };
        let mut plan = Plan {
            mission: "m".into(),
            name: "test".to_owned(),
            origin,
            limits: Limits::default(),
            policy: Policy::RightOfWay,
            margin_m: 0.5,
            field: Vec::new(),
            treat: Vec::new(),
            vehicles: vec![vehicle],
            revision: 0,
            survey: None,
            orchard: None,
        };
        edit(&mut plan);
        let mut world = World::new(seed, Site::default());
        headland_supervisor::blueprints().into_iter().for_each(|it| world.add(it).unwrap());
        let mut rig = Self {
            world,
            status: Status::planned(&plan),
            plan,
            route,
            frame: Frame::new(origin),
            puppet: Some(Puppet::default()),
            report_every_ms: 250,
            is_paused: false,
            is_commanding: true,
            until_m: 1e6,
            max_speed_mps: None,
            is_missed: |_| false,
            episodes: Vec::new(),
            progress: Vec::new(),
            seq: 0,
        };
        rig.publish_mission();
        rig
    }

    /// A puppet on a mission that runs from the beginning.
    pub fn running(route: Route, edit: impl FnOnce(&mut Plan)) -> Self {
        let mut rig = Self::planned(route, 1, edit);
        rig.set_phase(Phase::Running);
        rig
    }

    /// The same with the simulator's tractor.
    pub fn simulated(
        route: Route,
        seed: u64,
        faults: Vec<ScriptedFault>,
        edit: impl FnOnce(&mut Plan),
    ) -> Self {
        let mut rig = Self { puppet: None, ..Self::planned(route, seed, edit) };
        rig.world.add(headland_simulator::blueprint(Default::default())).unwrap();
        rig.world.publish(Message::Script(Script {
            mission: rig.plan.mission.clone(),
            faults,
            stage: Default::default(),
        }));
        rig.set_phase(Phase::Running);
        rig
    }

    pub fn publish_mission(&mut self) {
        self.world.publish(Message::Plan(self.plan.clone()));
        let route = RoutePlan::new("r".into(), &self.route, &self.frame);
        self.world.publish(Message::Route(t1(), route));
        self.world.publish(Message::Status(self.status.clone()));
    }

    pub fn set_phase(&mut self, phase: Phase) {
        self.status.starts += u64::from(phase == Phase::Running);
        (self.status.phase, self.status.revision) = (phase, self.status.revision + 1);
        self.world.publish(Message::Status(self.status.clone()));
    }

    pub fn puppet(&mut self) -> &mut Puppet {
        self.puppet.as_mut().unwrap()
    }

    pub fn run_to(&mut self, time_s: f64) -> &mut Self {
        while self.world.now() < Instant::ZERO + seconds(time_s) {
            let time_ms = self.world.now().as_millis();
            if let Some(puppet) = &mut self.puppet {
                puppet.drive(&self.route, time_ms, STEP_MS as f64 / 1e3);
                if time_ms % self.report_every_ms == 0 && !puppet.is_mute {
                    let report = puppet.report(&self.route, &self.frame, time_ms);
                    self.world.publish(Message::Telemetry(t1(), report));
                }
            }
            let mut heard = Vec::new();
            let end = self.world.now() + seconds(STEP_MS as f64 / 1e3);
            self.world.run_until(end, &mut |at, message| heard.push((at, message.clone())));
            heard.into_iter().for_each(|(at, message)| self.hear(at, message));
        }
        self
    }

    /// The names of the alarms so far, in the order of their raising.
    pub fn raised(&self) -> Vec<&str> {
        self.episodes.iter().map(|episode| episode.name.as_str()).collect()
    }

    pub fn standing(&self) -> Vec<&str> {
        let standing = self.episodes.iter().filter(|episode| episode.cleared_s.is_none());
        standing.map(|episode| episode.name.as_str()).collect()
    }

    #[track_caller]
    pub fn assert_quiet(&self) {
        assert!(self.episodes.is_empty(), "{:#?}", self.episodes);
    }

    fn hear(&mut self, at: Instant, message: Message) {
        match message {
            Message::Telemetry(_, report) if self.is_commanding => self.answer(report.time_ms),
            Message::Progress(_, progress) => self.progress.push(progress),
            Message::BasicAlarm(_, _, alarm) => self.note(at.since_s(Instant::ZERO), alarm),
            _ => {}
        }
    }

    fn answer(&mut self, time_ms: i64) {
        let Self { until_m, max_speed_mps, .. } = *self;
        let valid_until_ms = time_ms + (3 * self.report_every_ms).max(1500);
        let go = Go {
            route: Id::from("r"),
            until_m,
            valid_until_ms,
            max_speed_mps,
            implement_off: false,
        };
        let may_go = self.status.phase == Phase::Running && !self.is_paused;
        self.seq += 1;
        let command = Command {
            seq: self.seq,
            action: if may_go { Action::Go(go) } else { Action::Pause },
            reason: "test".to_owned(),
            restarts: None,
            pressure_pct: None,
        };
        self.puppet.iter_mut().for_each(|puppet| puppet.take(&command));
        if !(self.is_missed)(self.seq) {
            self.world.publish(Message::Command(t1(), command));
        }
    }

    fn note(&mut self, time_s: f64, alarm: Alarm) {
        let Some(episode) = self.episodes.iter_mut().find(|it| it.newest.id == alarm.id) else {
            let subject = alarm.subject.as_ref().map(|it| format!("/{it}")).unwrap_or_default();
            let (name, worst) = (format!("{}{subject}", alarm.code), alarm.severity);
            let episode = Episode { name, raised_s: time_s, cleared_s: None, worst, newest: alarm };
            return self.episodes.push(episode);
        };
        episode.cleared_s = episode.cleared_s.or((!alarm.active).then_some(time_s));
        (episode.worst, episode.newest) = (episode.worst.max(alarm.severity), alarm);
    }
}
