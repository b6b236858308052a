//! No other vehicle crosses the rope.

use std::sync::{Arc, Mutex};

use geo::{Distance, Euclidean, Line};
use headland_geometry::Frame;
use headland_simulator::Truth;

use super::plot::*;
use crate::farm::ORIGIN;

/// A tractor's way, and whether it can be told anything.
fn with_tractor(way: [(f64, f64); 2], obeys: &str) -> (Plot, Arc<Mutex<Vec<Vec<Truth>>>>) {
    let folder = tempfile::tempdir().unwrap();
    let points = way.map(|(x, y)| place(x, y)).map(|at| [at.lon, at.lat]);
    let line = serde_json::json!({ "type": "LineString", "coordinates": points });
    std::fs::write(folder.path().join("t1.geojson"), line.to_string()).unwrap();
    let rows = [0.0, 3.0, 6.0].map(|y| [0.0, y, 24.0, y]);
    let text = format!(
        "{}lift_s = 4\n[[vehicles]]\nid = 't1'\nlink = 'sim'\nroute = 't1.geojson'\nobeys = '{obeys}'\n",
        mission(&rows)
    );
    let truth = Arc::new(Mutex::new(Vec::new()));
    let sink = Arc::clone(&truth);
    let record = move |_, fleet: &[Truth]| sink.lock().unwrap().push(fleet.to_vec());
    let plot = Plot::of(plan_in(folder.path(), &text).unwrap(), 7, |station| {
        let truth = Some(Arc::new(record) as _);
        station.simulator = Some(headland_simulator::Options { everyone: false, truth });
    });
    (plot, truth)
}

/// From the tractor's middle to the rope, which runs east from x = 0 to 24.
fn least_gap_m(truth: &[Vec<Truth>]) -> f64 {
    let gap_m = |fleet: &Vec<Truth>| {
        let [middle, tractor] = [0, 1].map(|it| Frame::new(ORIGIN).to_local(fleet[it].position));
        Euclidean.distance(tractor, &Line::new((0.0, middle.y), (24.0, middle.y)))
    };
    truth.iter().map(gap_m).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_tractor_keeps_clear_of_the_rope_whichever_goes_first() {
    // Along the first row, along the last, and from behind up to where the rope has been.
    let ways =
        [[(-20.0, 0.0), (45.0, 0.0)], [(-30.0, 6.0), (45.0, 6.0)], [(12.0, -20.0), (12.0, -1.0)]];
    for way in ways {
        let (mut plot, truth) = with_tractor(way, "authority");
        plot.completes(&format!("{way:?}"));
        let gap_m = least_gap_m(&truth.lock().unwrap());
        assert!(gap_m > 3.0 && plot.alarms.is_empty(), "{way:?}: {gap_m} m, {}", plot.story());
    }
}

#[test]
fn a_driver_who_heads_for_the_rope_halts_the_winches_before_getting_there() {
    let (mut plot, truth) = with_tractor([(12.0, -30.0), (12.0, 30.0)], "nothing");
    plot.run_to("drive-01");
    plot.run_until(|_| least_gap_m(truth.lock().unwrap().last_chunk::<1>().unwrap()) < 3.0);
    assert!(plot.state() == "drive-01" && plot.stands_for(5.0), "{}", plot.story());
}
