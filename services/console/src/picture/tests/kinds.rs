//! Orchard tractors and agribots.

use headland_protocol::cable::{
    Account, CartView, Energy, LightView, Rig, RopeView, Row, Sequence, WinchMode,
};
use headland_protocol::orchard::{Map, Perception, SemanticState, Zone, ZoneKind};
use headland_protocol::sensing::{Diagnosis, Instrument, Residual, Standing};

use super::*;

fn in_an_orchard() -> Bench {
    let mut bench = Bench::with_plan(|plan| {
        plan.vehicles[0].kind = VehicleKind::OrchardTractor;
        let zone = |kind| Zone { kind, rings: vec![strip(0.0, 100.0)] };
        let zones = vec![zone(ZoneKind::DenseTrees), zone(ZoneKind::Headland)];
        let rows = vec![vec![place(0.0, 2.0), place(100.0, 2.0)]];
        plan.orchard = Some(Map { rows, zones, canopy_m: 1.5 });
    });
    let residual = |name: &str, ratio| Residual {
        name: name.parse().unwrap(),
        sensors: Vec::new(),
        ratio,
        active: true,
    };
    let (sensor, state) = (Instrument::Gnss, "isolated".parse().unwrap());
    let diagnosis = Diagnosis {
        time_ms: 0,
        sensors: vec![Standing { sensor, state, trusted: false, cause: None }],
        residuals: vec![residual("turn", 0.25), residual("fix", 3.5)],
        across_m: 0.05,
        along_m: 0.2,
        lost: None,
    };
    let perception = Perception {
        time_ms: 0,
        believed: SemanticState::SparseTrees,
        probabilities: [0.0, 0.0, 0.25, 0.75, 0.0],
        mapped: Some(SemanticState::DenseTrees),
        indicators: Default::default(),
        rules: Vec::new(),
        uses_rows: false,
        may_spray: true,
        obstacle: Some(place(7.0, 0.0)),
    };
    bench.say(Message::Sensing(t(1), sensing::Said::Diagnosis(diagnosis)));
    bench.say(Message::Orchard(t(1), orchard::Said::Perception(perception)));
    bench
}

#[test]
fn an_orchard_s_zones_are_drawn_in_the_order_in_which_they_hold() {
    let orchard = in_an_orchard().scene()["orchard"].take();
    assert_eq!([&orchard["zones"][0][0], &orchard["zones"][1][0]], ["headland", "dense-trees"]);
    assert_eq!(orchard["rows"], json!([[[0.0, 2.0], [100.0, 2.0]]]));
}

#[test]
fn what_a_tractor_senses_is_shown_and_plotted_until_it_is_old() {
    let mut bench = in_an_orchard();
    bench.run(1.0);
    let (senses, sample) = (bench.vehicle(0)["senses"].take(), bench.newest_sample());
    assert_eq!(senses["diagnosis"]["residuals"][1], json!(["fix", 3.5, true]));
    let seen = &senses["perception"];
    assert_eq!(json!([seen["probability"], seen["obstacle"]]), json!([0.75, [7.0, 0.0]]));
    let plotted = json!([sample["residual"], sample["believed"], sample["mapped"]]);
    assert_eq!(
        (plotted, &seen["is_old"]),
        (json!([3.5, "sparse-trees", "dense-trees"]), &json!(false))
    );
    bench.run(1.5);
    let (senses, sample) = (bench.vehicle(0)["senses"].take(), bench.newest_sample());
    assert_eq!([&senses["diagnosis"]["is_old"], &senses["perception"]["is_old"]], [true, true]);
    assert_eq!(json!([sample["residual"], sample["believed"]]), json!([null, null]));
}

/// On the second of two rows, whose light cart rolls 80 m southwards from 81.3 m.
fn on_the_second_row(progress: &str, light_north_m: f64) -> Bench {
    let ends = |east_m| [place(east_m, 0.0), place(east_m, 82.6)];
    let mut bench = Bench::with_plan(|plan| {
        let rows = [0.0, 3.0].map(|along_m| Row { ends: ends(along_m), along_m }).into();
        plan.vehicles[0].kind = VehicleKind::Agribot;
        plan.vehicles[0].cable = Some(Rig { rows, ..Rig::default() }.into());
    });
    let cart =
        |at| CartView { at, heading_deg: 90.0, lifter_pct: 0.0, battery_wh: 9.0, next_row_wh: 1.0 };
    let rope = |tension_n| RopeView { length_m: 40.0, tension_n, winch: WinchMode::Dragging };
    let energy = |used_wh| Energy { time_s: 1.0, used_wh, solar_wh: [0.0; 2] };
    let (forecast, spent) = (energy([30.0, 40.0]), energy([1.0, 2.0]));
    let sequence = Sequence {
        state: "drive-10".into(),
        task: "drive-10".into(),
        progress: progress.into(),
        working: true,
        rows_done: 1,
        remaining_m: None,
        hazards: Vec::new(),
        carts: Some(ends(3.0).map(cart)),
        ropes: Some([600.0, 50.0].map(rope)),
        light: Some(LightView { at: place(3.0, light_north_m), lifted: false }),
        energy: vec![Account { task: "drive".into(), forecast, spent }],
    };
    bench.say(Message::Cable(t(1), cable::Said::Sequence(sequence.into())));
    bench
}

#[test]
fn an_agribot_s_progress_is_the_way_of_its_light_cart() {
    for (progress, north_m, done_pct) in
        [("away", 70.0, 50.0), ("lowered-1", 61.3, 62.5), ("crossed-0", 1.2, 100.0)]
    {
        assert_eq!(on_the_second_row(progress, north_m).vehicle(0)["done_pct"], done_pct);
    }
}

#[test]
fn an_agribot_s_carts_ropes_and_energy_are_shown_until_they_are_old() {
    let mut bench = on_the_second_row("lowered-1", 61.3);
    bench.run(1.0);
    let rig = bench.vehicle(0)["rig"].take();
    assert_eq!(json!([rig["carts"][1]["spot"], rig["is_old"]]), json!([[3.0, 82.6], false]));
    assert_eq!(rig["energy"][0]["used_wh"], json!([3.0, 70.0]));
    assert_eq!(bench.newest_sample()["tension_n"], json!([600.0, 50.0]));
    bench.run(1.5);
    assert_eq!(bench.vehicle(0)["rig"]["is_old"], true);
    assert_eq!(bench.newest_sample()["tension_n"], Value::Null);
}
