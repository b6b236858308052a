//! The three carts of a cable-driven agribot: `body` and `ropeway` are the machine, `boards` its
//! sensors, and `server` with its three tasks the controller.

mod boards;
mod body;
mod lifting;
mod navigation;
mod reports;
mod ropeway;
mod server;
mod troubles;
mod wayfinder;
mod winching;

use headland_geometry::{Frame, Route};
use headland_protocol::cable::{self, Activity, Board, Said};
use headland_protocol::{Command, Message, Mishap, RoutePlan, ScriptedFault, VehicleId};
use headland_service::{Duration, Instant, Outbox, Random};
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Truth;
use crate::faults::{Bookmark, Handicap, OnBoardLevel, ScriptClock, Timeline};
use crate::machine::{Casting, Machine};
use crate::orders::Orders;
use crate::stored::CLOCK_LEAP_MS;
use boards::{Boards, Senses};
use body::{Body, Build, Drives};
use server::Server;
use troubles::Troubles;
use wayfinder::{Wayfinder, first_poses};

/// The longest step of the motion.
const STEP: Duration = Duration::from_millis(50);
const LONGEST_UPTIME_MS: i64 = 86_400_000;

pub fn build(casting: Casting<'_>) -> Box<dyn Machine> {
    let Casting { now, vehicle, plan, stage, pose, mut random } = casting;
    let (frame, rig) = (Frame::new(plan.origin), vehicle.cable.as_deref().cloned());
    let (brake_mps2, weather) = (vehicle.brake_mps2, stage.weather.unwrap_or_default());
    let build = Build { rig: rig.unwrap_or_default(), brake_mps2, weather };
    let body = Body::new(first_poses(&build.rig, &frame, pose), &build);
    Box::new(Agribot {
        id: vehicle.id.clone(),
        time: now,
        clock_offset_ms: random.random_range(0..LONGEST_UPTIME_MS) - now.as_millis(),
        boards: new_boards(&body, &mut random),
        readings_due: [now; Board::ALL.len()],
        feedback_due: now,
        drives: [Drives::OFF; 2],
        server: Server::default(),
        orders: Orders::new(vehicle.obeys),
        wayfinder: None,
        script_clock: None,
        timeline: Timeline::default(),
        handicap: Handicap::NONE,
        troubles: Troubles::default(),
        on_board: OnBoardLevel::default(),
        frame,
        build,
        body,
        random,
    })
}

fn new_boards(body: &Body, random: &mut Random) -> [Boards; 2] {
    [0, 1].map(|cart| {
        let mut boards = Boards::new(cart, body, Random::seed_from_u64(random.random()));
        boards.feel(body, &Troubles::default(), 0.0, 0.0);
        boards
    })
}

#[derive(Debug)]
struct Agribot {
    id: VehicleId,
    frame: Frame,
    build: Build,
    random: Random,
    /// The moment that all else describes.
    time: Instant,
    /// Its own clock, less the driver's.
    clock_offset_ms: i64,
    body: Body,
    boards: [Boards; 2],
    /// For each kind of board.
    readings_due: [Instant; Board::ALL.len()],
    feedback_due: Instant,
    drives: [Drives; 2],
    server: Server,
    orders: Orders,
    wayfinder: Option<Wayfinder>,
    script_clock: Option<ScriptClock>,
    timeline: Timeline,
    handicap: Handicap,
    troubles: Troubles,
    on_board: OnBoardLevel,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    body: Body,
    clock_ms: i64,
    seq: Option<i64>,
    restarts: u32,
    faults: Bookmark,
}

impl Agribot {
    fn clock_ms(&self, now: Instant) -> i64 {
        now.as_millis() + self.clock_offset_ms
    }

    fn senses(&self) -> [Senses; 2] {
        self.boards.each_ref().map(|boards| boards.senses)
    }

    fn suffer(&mut self) {
        let Some(time_s) = self.script_clock.map(|clock| clock.time_s(self.time)) else { return };
        for fault in self.timeline.advance_to(time_s) {
            match fault.mishap {
                Mishap::Cable(cable::Mishap::CartSlide { cart, ahead_m }) => {
                    self.body.carts[cart.index()].slide(ahead_m);
                }
                Mishap::Reboot { clock_s } => {
                    self.clock_offset_ms = (clock_s * 1e3) as i64 - self.time.as_millis();
                    self.orders.forget();
                    self.server = Server::default();
                }
                Mishap::Speed { .. }
                | Mishap::SlowTurns { .. }
                | Mishap::Drift { .. }
                | Mishap::Skip { .. }
                | Mishap::Manual => tracing::warn!("{} cannot act out {:?}", self.id, fault.mishap),
                _ => {}
            }
        }
        self.handicap = self.timeline.handicap(time_s);
        self.troubles = Troubles::of(self.timeline.standing());
        self.on_board.observe(self.timeline.codes());
    }

    fn step(&mut self, end: Instant) {
        let (step_s, clock_ms, senses) =
            (end.since_s(self.time), self.clock_ms(end), self.senses());
        let is_free = self.handicap.stands.is_none() && !self.handicap.is_stalled;
        let limits_mps = self.wayfinder.as_mut().filter(|_| is_free).and_then(|wayfinder| {
            let leave = self.orders.leave(&wayfinder.id, clock_ms)?;
            Some(wayfinder.limits_mps(senses.map(|it| it.pose.at), leave, self.build.brake_mps2))
        });
        self.drives = self.server.step(&senses, limits_mps, clock_ms, step_s);
        let yaws_rad = self.body.carts.each_ref().map(|cart| cart.pose().yaw_rad);
        self.body.step(&self.drives, &self.build, &self.troubles, step_s);
        for (cart, boards) in self.boards.iter_mut().enumerate() {
            let turned_rad = self.body.carts[cart].pose().yaw_rad - yaws_rad[cart];
            boards.feel(&self.body, &self.troubles, turned_rad, step_s);
        }
    }
}

impl Machine for Agribot {
    fn take_route(&mut self, now: Instant, sent: &RoutePlan, route: Route) {
        self.advance_to(now);
        self.wayfinder = Some(Wayfinder::new(sent.id.clone(), route));
    }

    fn take_faults(&mut self, now: Instant, faults: Vec<ScriptedFault>) {
        self.advance_to(now);
        self.timeline.load(faults);
    }

    fn take_command(&mut self, now: Instant, command: &Command) {
        self.advance_to(now);
        let remedies = self.orders.take(command, self.clock_ms(now));
        self.timeline.cure(remedies);
    }

    fn hear(&mut self, now: Instant, message: &Message) {
        self.advance_to(now);
        match message {
            Message::Cable(_, Said::Goal(goal)) => {
                self.server.take_goal(goal, self.clock_ms(now), &self.frame);
            }
            Message::Cable(_, Said::Cancel(cancel)) => self.server.take_cancel(cancel),
            _ => {}
        }
    }

    fn start(&mut self, now: Instant, script_clock: ScriptClock, _: bool) {
        self.advance_to(now);
        self.script_clock = Some(script_clock);
    }

    fn advance_to(&mut self, now: Instant) {
        while self.time < now {
            let end = now.min(self.time + STEP);
            self.suffer();
            self.step(end);
            self.time = end;
        }
    }

    fn next_report(&self) -> Instant {
        self.readings_due.into_iter().fold(self.feedback_due, Instant::min)
    }

    fn report(&mut self, now: Instant, _: &Frame, out: &mut Outbox) {
        self.advance_to(now);
        self.say_what_is_due(now, out);
    }

    fn truth(&self, frame: &Frame) -> Truth {
        let middle = wayfinder::middle(self.wayfinder.as_ref(), self.body.ends());
        let (position, heading_deg) = frame.to_heading(middle);
        let speed_mps = (self.body.carts[0].speed_mps + self.body.carts[1].speed_mps).abs() / 2.0;
        let (vehicle, sections) = (self.id.clone(), Vec::new());
        let is_winching = self.server.activity() == Activity::Active;
        Truth { vehicle, position, alt_m: 0.0, heading_deg, speed_mps, sections, is_winching }
    }

    fn is_busy(&self) -> bool {
        self.server.activity() == Activity::Active
            || (self.script_clock.is_some() && self.timeline.is_running())
    }

    fn save(&self) -> serde_json::Result<Value> {
        let (body, faults) = (self.body.clone(), self.timeline.bookmark.clone());
        let (seq, restarts) = (self.orders.seq, self.orders.restarts);
        serde_json::to_value(Saved {
            body,
            clock_ms: self.clock_ms(self.time),
            seq,
            restarts,
            faults,
        })
    }

    fn restore(&mut self, saved: Value) -> serde_json::Result<()> {
        let saved: Saved = serde_json::from_value(saved)?;
        self.boards = new_boards(&saved.body, &mut self.random);
        self.body = saved.body;
        let clock_ms = saved.clock_ms.clamp(0, 1 << 52) + CLOCK_LEAP_MS;
        self.clock_offset_ms = clock_ms - self.time.as_millis();
        (self.orders.seq, self.orders.restarts) = (saved.seq, saved.restarts);
        self.timeline.bookmark = saved.faults;
        Ok(())
    }
}
