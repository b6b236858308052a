//! An agribot's carts, ropes, rows and energy.

use headland_fleet::Member;
use headland_geometry::{Frame, distance_m};
use headland_protocol::Message;
use headland_protocol::cable::{Account, Energy, Rig, Said, Sequence, WinchMode};
use headland_service::Instant;
use serde::Serialize;

use super::{Age, Gauges, Heard};
use crate::picture::{rounded, spot};

#[derive(Default)]
pub(in crate::picture) struct Carts(Option<Heard<Sequence>>);

#[derive(Serialize)]
pub(in crate::picture) struct RigFrame<'a> {
    #[serde(flatten)]
    age: Age,
    state: &'a str,
    task: &'a str,
    is_working: bool,
    rows_done: usize,
    /// The share of the present row that the light cart has crossed.
    crossed: f32,
    remaining_m: Option<f32>,
    hazards: &'a [String],
    /// Both heavy carts, or none.
    carts: Vec<CartFrame>,
    light: Option<LightFrame>,
    energy: Vec<AccountFrame<'a>>,
}

/// With its rope.
#[derive(Serialize)]
struct CartFrame {
    spot: [f32; 2],
    lifter_pct: f32,
    battery_wh: f32,
    next_row_wh: f32,
    rope_m: f32,
    tension_n: f32,
    winch: WinchMode,
}

#[derive(Serialize)]
struct LightFrame {
    spot: [f32; 2],
    is_lifted: bool,
}

/// Of both heavy carts together: so far, and as forecast for the whole mission.
#[derive(Serialize)]
struct AccountFrame<'a> {
    task: &'a str,
    used_wh: [f32; 2],
    solar_wh: [f32; 2],
}

impl Carts {
    pub fn hear(&mut self, now: Instant, message: &Message) {
        if let Message::Cable(_, Said::Sequence(sequence)) = message {
            self.0 = Some(Heard(now, Sequence::clone(sequence)));
        }
    }

    pub(super) fn gauges(&self, now: Instant) -> Option<Gauges> {
        let ropes = self.0.as_ref()?.current(now)?.ropes?;
        Some(Gauges::Ropes { tension_n: ropes.map(|rope| rounded(rope.tension_n)) })
    }

    /// How far the light cart has rolled on the rows, and is to roll in all.
    pub fn worked_m(&self, frame: &Frame, member: &Member) -> Option<(f64, f64)> {
        let (rig, sequence) = (member.vehicle.cable.as_ref()?, &self.0.as_ref()?.1);
        let travels_m = || rig.rows.iter().map(|row| rig.travel_m(row));
        let present_m = travels_m().nth(sequence.rows_done).unwrap_or(0.0);
        let before_m: f64 = travels_m().take(sequence.rows_done).sum();
        Some((before_m + present_m * crossed(sequence, rig, frame), travels_m().sum()))
    }

    pub fn frame(&self, now: Instant, frame: &Frame, member: &Member) -> Option<RigFrame<'_>> {
        let (heard, rig) = self.0.as_ref().zip(member.vehicle.cable.as_ref())?;
        let it = &heard.1;
        let carts = it.carts.iter().flatten().zip(it.ropes.iter().flatten());
        let carts = carts.map(|(cart, rope)| CartFrame {
            spot: spot(frame.to_local(cart.at)),
            lifter_pct: rounded(cart.lifter_pct),
            battery_wh: rounded(cart.battery_wh),
            next_row_wh: rounded(cart.next_row_wh),
            rope_m: rounded(rope.length_m),
            tension_n: rounded(rope.tension_n),
            winch: rope.winch,
        });
        Some(RigFrame {
            age: heard.age(now),
            state: &it.state,
            task: &it.task,
            is_working: it.working,
            rows_done: it.rows_done,
            crossed: rounded(crossed(it, rig, frame)),
            remaining_m: it.remaining_m.map(rounded),
            hazards: &it.hazards,
            carts: carts.collect(),
            light: it.light.map(|light| LightFrame {
                spot: spot(frame.to_local(light.at)),
                is_lifted: light.lifted,
            }),
            energy: it.energy.iter().map(account).collect(),
        })
    }
}

/// The light cart sets off from the cart that has carried it to the row.
fn crossed(sequence: &Sequence, rig: &Rig, frame: &Frame) -> f64 {
    let Some((row, light)) = rig.rows.get(sequence.rows_done).zip(sequence.light) else {
        return 0.0;
    };
    let from = frame.to_local(row.ends[Rig::carrier(sequence.rows_done).index()]);
    let parked_m = Rig::PARK_M + rig.light_length_m / 2.0;
    let rolled_m = distance_m(from, frame.to_local(light.at)) - parked_m;
    match sequence.progress.as_str() {
        "away" | "placed" => 0.0,
        _ => (rolled_m / rig.travel_m(row).max(f64::EPSILON)).clamp(0.0, 1.0),
    }
}

fn account(account: &Account) -> AccountFrame<'_> {
    let sums = |of: fn(Energy) -> [f64; 2]| {
        [account.spent, account.forecast].map(|energy| rounded(of(energy).iter().sum()))
    };
    let (used_wh, solar_wh) = (sums(|it| it.used_wh), sums(|it| it.solar_wh));
    AccountFrame { task: &account.task, used_wh, solar_wh }
}
