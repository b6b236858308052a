//! The newest reading of each board, and its watchdog.

use headland_geometry::{Frame, Pose};
use headland_protocol::Fix;
use headland_protocol::cable::{Board, Cart, Feedback, LifterMotor, Measure, Reading, WinchMode};
use headland_service::Instant;

use crate::safety::Guards;

const FEEDBACK_PERIOD_S: f64 = 0.25;
/// A message that is further behind than this is not late, but of a clock that has begun again.
const LATEST_MS: i64 = 10_000;
/// A lifter that has moved by less has not turned.
const TURN_PCT: f64 = 0.1;

/// What one heavy cart last said. A value counts only while [`Boards::silent`] lacks its board.
#[derive(Debug, Clone, Copy)]
pub struct CartState {
    pub pose: Pose,
    pub speed_mps: f64,
    pub accuracy_m: f64,
    pub fix: Option<Fix>,
    /// The nearest, ahead or behind.
    pub echo_m: Option<f64>,
    pub lifter: Lifter,
    pub laser_m: f64,
    pub rope_m: f64,
    pub winch: WinchMode,
    pub tension_n: f64,
    pub power: Option<Power>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Lifter {
    pub travel_pct: f64,
    pub is_up: bool,
    pub is_down: bool,
    pub sonar_m: Option<f64>,
    /// For how long its motor has been on without turning.
    pub stalled_s: f64,
    /// Where and when it last turned, while its motor is on.
    turned: Option<(f64, Instant)>,
}

#[derive(Debug, Clone, Copy)]
pub struct Power {
    pub used_wh: f64,
    pub solar_wh: f64,
    pub battery_wh: f64,
}

/// When a source was last heard, on its clock and on ours.
#[derive(Debug, Clone, Copy, Default)]
struct Watchdog(Option<(i64, Instant)>);

impl Watchdog {
    /// Says whether a message is news. A repeat is none, so a frozen board counts as silent.
    fn feed(&mut self, now: Instant, time_ms: i64) -> bool {
        let behind_ms = self.0.map(|(last_ms, _)| last_ms.saturating_sub(time_ms));
        let is_news = behind_ms.is_none_or(|it| !(0..=LATEST_MS).contains(&it));
        if is_news {
            self.0 = Some((time_ms, now));
        }
        is_news
    }

    fn has_run_out(self, now: Instant, period_s: f64, guards: &Guards) -> bool {
        let limit_s = guards.watchdog_periods * period_s + guards.watchdog_delay_s;
        self.0.is_none_or(|(_, heard)| now.since_s(heard) > limit_s)
    }
}

/// A board that is not heard.
#[derive(Debug, Clone, Copy)]
pub struct Silence {
    /// `None` for the controller that serves the tasks.
    pub board: Option<(Cart, Board)>,
    pub was_ever_heard: bool,
}

#[derive(Debug)]
pub struct Boards {
    pub carts: [CartState; 2],
    pub feedback: Option<Feedback>,
    watchdogs: [[Watchdog; Board::ALL.len()]; 2],
    controller: Watchdog,
}

impl Boards {
    pub fn new() -> Self {
        let unheard = CartState {
            pose: Pose::new(0.0, 0.0, 0.0),
            speed_mps: 0.0,
            accuracy_m: 0.0,
            fix: None,
            echo_m: None,
            lifter: Lifter::default(),
            laser_m: 0.0,
            rope_m: 0.0,
            winch: WinchMode::Braked,
            tension_n: 0.0,
            power: None,
        };
        let (watchdogs, controller) = Default::default();
        Self { carts: [unheard; 2], feedback: None, watchdogs, controller }
    }

    pub fn hear_feedback(&mut self, now: Instant, feedback: &Feedback) {
        if self.controller.feed(now, feedback.time_ms) {
            self.feedback = Some(feedback.clone());
        }
    }

    pub fn hear(&mut self, now: Instant, reading: &Reading, frame: &Frame) {
        let index = reading.cart.index();
        if !self.watchdogs[index][reading.measure.board() as usize].feed(now, reading.time_ms) {
            return;
        }
        let cart = &mut self.carts[index];
        match reading.measure {
            Measure::Wheels { at, heading_deg, speed_mps, accuracy_m } => {
                cart.pose = frame.to_pose(at, heading_deg);
                (cart.speed_mps, cart.accuracy_m) = (speed_mps, accuracy_m);
            }
            Measure::Gnss { fix, .. } => cart.fix = Some(fix),
            Measure::Sonars { front_m, rear_m } => {
                cart.echo_m = front_m.into_iter().chain(rear_m).reduce(f64::min);
            }
            Measure::Lifter { motor, travel_pct, up: is_up, down: is_down, sonar_m } => {
                let same =
                    cart.lifter.turned.filter(|(pct, _)| (pct - travel_pct).abs() < TURN_PCT);
                let turned =
                    same.or(Some((travel_pct, now))).filter(|_| motor != LifterMotor::Stopped);
                let stalled_s = turned.map_or(0.0, |(_, since)| now.since_s(since));
                cart.lifter = Lifter { travel_pct, is_up, is_down, sonar_m, stalled_s, turned };
            }
            Measure::Laser { distance_m } => cart.laser_m = distance_m,
            Measure::Encoder { rope_m } => cart.rope_m = rope_m,
            Measure::Winch { mode, .. } => cart.winch = mode,
            Measure::LoadCell { tension_n } => cart.tension_n = tension_n,
            Measure::Power { used_wh, solar_wh, battery_wh } => {
                cart.power = Some(Power { used_wh, solar_wh, battery_wh });
            }
        }
    }

    pub fn silent(&self, now: Instant, guards: &Guards) -> Vec<Silence> {
        let boards = Cart::BOTH.into_iter().flat_map(|cart| {
            let dogs = Board::ALL.into_iter().zip(self.watchdogs[cart.index()]);
            dogs.map(move |((board, ..), dog)| (Some((cart, board)), dog, board.period_s()))
        });
        let all = boards.chain([(None, self.controller, FEEDBACK_PERIOD_S)]);
        let silent = all.filter(|(_, dog, period_s)| dog.has_run_out(now, *period_s, guards));
        silent.map(|(board, dog, _)| Silence { board, was_ever_heard: dog.0.is_some() }).collect()
    }

    pub fn have_all_spoken(&self) -> bool {
        self.watchdogs.iter().flatten().all(|dog| dog.0.is_some())
    }

    /// The vehicle's clock at the older of the two carts' positions, while both are fresh.
    pub fn clock_ms(&self, now: Instant, guards: &Guards) -> Option<i64> {
        let [one, other] = self.watchdogs.map(|dogs| {
            let dog = dogs[Board::Wheels as usize];
            dog.0.filter(|_| !dog.has_run_out(now, Board::Wheels.period_s(), guards))
        });
        Some(one?.0.min(other?.0))
    }
}
