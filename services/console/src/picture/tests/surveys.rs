//! Drones: their talks, their shares and their flights.

use headland_protocol::survey::{
    Agreement, Claim, Layer, Party, Portion, Region, Relief, Said, Session, Share, Stage, Survey,
    Terms,
};

use super::*;

/// Both vehicles are drones with a swath of 10 m, 30 m up.
fn survey() -> Bench {
    let mut bench = Bench::with_plan(|plan| {
        for it in &mut plan.vehicles {
            *it = Vehicle { route: it.route.clone(), ..Vehicle::drone(it.id.clone()) };
        }
        let layer = |drone| Layer { drone, alt_m: 30.0, swath_m: 10.0, photo_every_m: 8.0 };
        let (ground, layers) = (region(0.0, 500.0), vec![layer(t(1)), layer(t(2))]);
        plan.survey = Some(Survey { fence: ground.clone(), ground, layers, ..Survey::default() });
    });
    for actor in &mut bench.fleet {
        (actor.alt_m, actor.sections) = (Some(30.0), vec![0]);
    }
    bench
}

fn region(west_m: f64, east_m: f64) -> Region {
    Region(vec![vec![strip(west_m, east_m)]])
}

fn session(attempt: u32) -> Session {
    let caller = Party { drone: t(1), life: "life".into() };
    Session { mission: "north".into(), agreement: 0, attempt, caller }
}

fn offer(from: usize, attempt: u32, round: u32) -> Message {
    let terms = Terms {
        session: session(attempt),
        round,
        stage: Stage::Concede,
        horizon_s: Some(300.0),
        areas_m2: Vec::new(),
        divisions: 0,
        best_round: None,
        best_cost_s: None,
    };
    Message::Survey(t(from), Said::Terms(terms))
}

fn agree(bench: &mut Bench, portions: &[(usize, f64, f64)], relieved: Option<usize>) {
    let portion = |&(drone, west_m, east_m): &(usize, f64, f64)| Portion {
        drone: t(drone),
        region: region(west_m, east_m),
        area_m2: 40.0 * (east_m - west_m),
        finish_s: 300.0,
    };
    let agreement = Agreement {
        portions: portions.iter().map(portion).collect(),
        relieves: Vec::from_iter(relieved.map(|it| Relief { drone: t(it), route: None })),
        attempt: 1,
        rounds: 7,
    };
    bench.revise(|plan| plan.survey.as_mut().unwrap().agreements.push(agreement));
}

fn talks(bench: &Bench) -> Value {
    bench.frame()["mission"]["talks"].take()
}

#[test]
fn the_newest_offer_is_shown_whatever_is_repeated() {
    let mut bench = survey();
    [offer(1, 1, 9), offer(1, 2, 1), offer(2, 2, 2), offer(1, 2, 1), offer(1, 1, 10)]
        .into_iter()
        .for_each(|message| bench.say(message));
    let open = &talks(&bench)["open"];
    assert_eq!(json!([open["attempt"], open["round"], open["speaker"]]), json!([2, 2, "t2"]));
    let offers = json!([[1, "t1", "concede", 300.0], [2, "t2", "concede", 300.0]]);
    assert_eq!(talks(&bench)["offers"], offers);
}

#[test]
fn claims_are_shown_while_talks_go_on_and_only_the_plan_agrees() {
    let mut bench = survey();
    bench.say(offer(1, 1, 1));
    let claim = Claim {
        session: session(1),
        round: 1,
        region: region(0.0, 100.0),
        area_m2: 4000.0,
        rest: Region::default(),
        ready_s: 0.0,
        finish_s: Some(200.0),
        reward_m2: 1.0,
        accepts: true,
    };
    bench.say(Message::Survey(t(2), Said::Claim(claim)));
    assert_eq!(talks(&bench)["parties"][1]["claim"][0][0][1], json!([100.0, -10.0]));
    bench.run(6.0);
    let lapsed = talks(&bench);
    assert_eq!(json!([lapsed["open"]["has_lapsed"], lapsed["agreements"]]), json!([true, 0]));
    assert_eq!(lapsed["parties"][1]["claim"], json!([]));
    agree(&mut bench, &[(1, 0.0, 200.0), (2, 200.0, 500.0)], None);
    bench.say(offer(1, 1, 2));
    let agreed = talks(&bench);
    assert_eq!(json!([agreed["open"], agreed["rounds"]]), json!([null, 7]));
    assert_eq!(agreed["parties"][1]["area_m2"], 12_000.0);
}

#[test]
fn a_share_passes_to_the_others_and_a_replay_gives_it_back() {
    let mut bench = survey();
    agree(&mut bench, &[(1, 0.0, 200.0), (2, 200.0, 500.0)], None);
    bench.progress("north-t1", 100.0, 500.0);
    agree(&mut bench, &[(2, 100.0, 200.0)], Some(1));
    let polygons = |revision| {
        let shares = json!(bench.picture.layout(revision))["shares"].take();
        [0, 1].map(|drone| shares[drone].as_array().unwrap().len())
    };
    assert_eq!([0, 1, 2].map(polygons), [[0, 0], [1, 1], [0, 2]]);
    let lost = bench.vehicle(0);
    assert_eq!(json!([lost["flight"]["is_relieved"], lost["left_s"]]), json!([true, null]));
    assert_eq!(lost["work_m"], json!([100.0, 100.0]));
}

#[test]
fn a_drone_s_progress_and_photographs_are_of_all_its_sorties() {
    let mut bench = survey();
    let share = Share {
        mission: "north".into(),
        agreements: 1,
        region: region(0.0, 500.0),
        area_m2: 20_000.0,
        left: region(0.0, 500.0),
        alt_m: 30.0,
        swath_m: 10.0,
        sorties: vec![lane("north-t1", 0.0, 500.0), lane("second", 0.0, 300.0)],
        turns: 0,
        length_m: 800.0,
        time_s: 400.0,
    };
    bench.say(Message::Survey(t(1), Said::Share(share)));
    bench.progress("north-t1", 200.0, 500.0);
    for (route, number) in [("north-t1", 1), ("north-t1", 2), ("north-t1", 2), ("second", 1)] {
        let (LatLon { lat, lon }, route) = (ORIGIN, route.into());
        let (along_m, alt_m, heading_deg) = (0.0, 30.0, 0.0);
        let photo = air::Photo { time_ms: 0, route, number, along_m, lat, lon, alt_m, heading_deg };
        bench.say(Message::Air(t(1), air::Said::Photo(photo)));
    }
    let drone = bench.vehicle(0);
    assert_eq!(json!([drone["done_pct"], drone["left_s"]]), json!([25.0, 300.0]));
    let flight = &drone["flight"];
    assert_eq!(json!([flight["sortie"], flight["sorties"], flight["photos"]]), json!([1, 2, 3]));
}

#[test]
fn ground_is_photographed_a_swath_wide_only_while_the_camera_runs() {
    let mut bench = survey();
    bench.run(10.0);
    assert_eq!(bench.picture.ground(0).len(), 0);
    bench.fleet[0].sections = vec![1];
    bench.run(10.0);
    bench.fleet[0].sections = vec![0];
    bench.run(10.0);
    let corners = bench.picture.ground(0).concat();
    let extent = |axis: usize| {
        let values = || corners.iter().map(|it| it[axis]);
        [values().fold(f32::MAX, f32::min), values().fold(f32::MIN, f32::max)]
    };
    assert_eq!([extent(0), extent(1)], [[15.5, 45.5], [-5.0, 5.0]]);
}

#[test]
fn height_is_plotted_against_the_route_s() {
    let mut bench = survey();
    bench.reroute("sortie", 0.0, 500.0);
    bench.fleet[0].alt_m = Some(27.5);
    bench.run(2.0);
    let sample = bench.newest_sample();
    assert_eq!(json!([sample["alt_m"], sample["planned_alt_m"]]), json!([27.5, 30.0]));
}

#[test]
fn a_drone_that_drifts_in_its_hover_has_stopped_but_has_not_landed() {
    for (action, outcome) in [("stop", "obeyed"), ("land", "awaited")] {
        let mut bench = survey();
        bench.run(1.0);
        let request = json!({ "id": "r", "action": action, "vehicle": "t1" });
        bench.say(Message::Request(serde_json::from_value(request).unwrap()));
        (bench.fleet[0].speed_mps, bench.fleet[0].unit) = (0.3, unit(UnitState::Stopped, &[]));
        bench.run(1.0);
        assert_eq!(bench.frame()["requests"][0]["outcome"], outcome);
    }
}
