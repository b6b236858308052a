//! Routes that change in mid-mission.

use super::*;

#[test]
fn a_new_route_changes_the_layout_and_neither_the_scene_nor_the_ground() {
    let mut bench = Bench::running();
    bench.fleet[0].sections = vec![1; 3];
    bench.run(8.0);
    let (scene, before) = (bench.scene(), bench.frame()["mission"].take());
    bench.reroute("detour", 20.0, 300.0);
    let after = bench.frame()["mission"].take();
    assert_eq!((&before["layout"], &after["layout"]), (&Value::Null, &json!(1)));
    assert_eq!((&after["scene"], &after["ground"]), (&before["scene"], &before["ground"]));
    assert_eq!(bench.scene()["routes"], scene["routes"]);
    let routes = json!({ "0": [[20.0, 0.0, 0.0], [300.0, 0.0, 280.0]] });
    assert_eq!(json!(bench.picture.layout(1))["routes"], routes);
}

#[test]
fn a_replay_finds_the_route_of_each_revision() {
    let mut bench = Bench::running();
    bench.reroute("second", 4.0, 300.0);
    bench.revise(|plan| plan.vehicles[1].has_more = true);
    bench.reroute("third", 4.0, 200.0);
    let end_m = |revision| json!(bench.picture.layout(revision))["routes"]["0"][1][0].as_f64();
    assert_eq!([0, 1, 2, 3].map(end_m), [None, Some(300.0), Some(300.0), Some(200.0)]);
    assert!(bench.picture.layout(4).is_none());
}

#[test]
fn progress_goes_on_across_a_new_route() {
    let mut bench = Bench::running();
    bench.progress("north-t1", 100.0, 500.0);
    bench.reroute("detour", 100.0, 400.0);
    assert_eq!(bench.vehicle(0)["done_pct"], 25.0);
    bench.progress("north-t1", 110.0, 500.0);
    bench.progress("detour", 100.0, 300.0);
    let vehicle = bench.vehicle(0);
    assert_eq!((&vehicle["done_pct"], &vehicle["left_s"]), (&json!(50.0), &json!(100.0)));
    assert_eq!(vehicle["work_m"], json!([200.0, 400.0]));
}

#[test]
fn a_mission_of_tractors_sends_nothing_of_other_kinds() {
    let bench = Bench::running();
    let sent = format!("{} {} {}", bench.frame(), bench.scene(), bench.newest_sample());
    for key in ["layout", "talks", "flight", "senses", "rig", "work_m", "shares", "pads", "alt_m"] {
        assert!(!sent.contains(&format!("\"{key}\"")), "{key}");
    }
}
