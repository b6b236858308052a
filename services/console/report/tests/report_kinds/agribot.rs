//! The agribot.

use headland_protocol::cable::{Account, Energy, Rig, Row, Said, Sequence};
use headland_protocol::*;

use crate::tape::*;

/// An agribot that stands at its rows. Its meters gain 1 Wh of use a second while it works, and
/// 0.25 Wh of sun always.
struct Agribot {
    tape: Tape,
    spent: Energy,
    rows_done: usize,
    task: &'static str,
}

impl Agribot {
    fn start() -> Self {
        let rows = [0.0, 3.0, 6.0].map(|x| Row { ends: [at(x, -20.0), at(x, 20.0)], along_m: x });
        let cable = Some(Rig { rows: rows.into(), ..Rig::default() }.into());
        let vehicle = Vehicle {
            kind: VehicleKind::Agribot,
            cable,
            ..Vehicle::tractor("a1".parse().unwrap())
        };
        let tape = Tape::start(plan(vec![vehicle]), vec![lane("a", [0.0, 6.0], 0.0, None)]);
        Self { tape, spent: Energy::default(), rows_done: 0, task: "drive-01" }
    }

    fn run(&mut self, for_s: f64, working: bool, hazards: &[&str]) {
        let Self { tape, spent, rows_done, task } = self;
        let forecast = Energy { time_s: 90.0, used_wh: [40.0, 50.0], solar_wh: [9.0, 9.0] };
        tape.run(for_s, |tape, _| {
            let state = if working { VehicleState::Moving } else { VehicleState::Paused };
            tape.report(0, (0.0, 0.0), 0.0, |it| it.state = state);
            let sequence = Sequence {
                state: "any".into(),
                task: if working { *task } else { "none" }.into(),
                progress: "lowered-0".into(),
                working,
                rows_done: *rows_done,
                remaining_m: None,
                hazards: hazards.iter().map(|it| (*it).to_owned()).collect(),
                carts: None,
                ropes: None,
                light: None,
                energy: vec![Account { task: "drive".into(), forecast, spent: *spent }],
            };
            tape.say(Message::Cable(tape.id(0), Said::Sequence(sequence.into())));
            spent.time_s += 0.25;
            spent.used_wh[1] += 0.25 * f64::from(u8::from(working));
            spent.solar_wh[0] += 0.25 * 0.25;
        });
    }

    fn hold(&mut self, reasons: &[&str]) {
        let hold =
            |it: &&str| Hold { id: None, reason: (*it).into(), text: "paused by hand".into() };
        let unit = Unit { state: UnitState::Moving, holds: reasons.iter().map(hold).collect() };
        self.tape.say(Message::Unit(self.tape.id(0), unit));
    }
}

#[test]
fn bringing_a_cart_back_to_its_row_is_a_stop_of_the_task_that_it_interrupts() {
    let mut agribot = Agribot::start();
    agribot.hold(&[]);
    for (task, for_s) in [("drive-01", 5.0), ("align", 3.0), ("drive-01", 5.0)] {
        agribot.task = task;
        agribot.run(for_s, true, &[]);
    }
    let written = agribot.tape.end(Phase::Aborted);
    written.has("record=stop code=cart-off-row state=drive-01", "duration_s", 3.0, 0.0);
}

#[test]
fn rows_have_their_own_time_and_energy_and_each_stop_its_causes() {
    let mut agribot = Agribot::start();
    agribot.hold(&[]);
    agribot.run(20.0, true, &[]);
    agribot.rows_done = 1;
    agribot.run(10.0, true, &[]);
    agribot.run(4.0, false, &["rope-obstacle"]);
    agribot.run(2.0, false, &["rope-obstacle", MARKUP]);
    agribot.run(2.0, false, &[]);
    agribot.run(22.0, true, &[]);
    agribot.rows_done = 2;
    agribot.hold(&["operator"]);
    agribot.run(4.25, false, &[]);
    let written = agribot.tape.end(Phase::Aborted);

    let rows = written.all("record=row");
    let figures = |key: &str| Vec::from_iter(rows.iter().map(|it| it[key].as_f64()));
    assert_eq!(figures("duration_s"), [Some(20.0), Some(40.0), None]);
    assert_eq!(figures("used_wh"), [Some(20.0), Some(32.0), None]);
    written.has("record=task state=spent", "solar_wh", 16.0, 0.0);
    written.has("record=task state=forecast", "used_wh", 90.0, 0.0);
    let [rope, pause] = written.all("record=stop")[..] else { panic!("{}", written.csv) };
    assert_eq!((&rope["time_s"], &rope["duration_s"]), (&30.0.into(), &8.0.into()));
    assert_eq!(rope["code"], format!("rope-obstacle {MARKUP}"));
    assert!(pause["code"] == "operator" && pause["number"] == 3 && pause["duration_s"].is_null());
    written.has("record=time code=working", "duration_s", 52.0, 0.0);
    written.says("2 of 3 rows done, with 2 stops");
    written.says("gave 30.8 % of the energy used, against a forecast of 20.0 %");
}
