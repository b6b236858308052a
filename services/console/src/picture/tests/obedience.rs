use RequestAction::*;
use UnitState::{Manual, Moving, PausedByOperator, PausedBySupervisorStage1, Stopped, Stopping};
use serde_json::json;

use super::*;

impl Bench {
    fn request(&self, action: RequestAction, vehicle: Option<&str>) -> Request {
        let id = format!("{action:?}-{}", self.said.len()).as_str().into();
        Request {
            by: Some("ann".into()),
            ..Request::new(id, action, vehicle.map(|it| it.parse().unwrap()))
        }
    }

    fn ask(&mut self, action: RequestAction, vehicle: Option<&str>) {
        self.say(Message::Request(self.request(action, vehicle)));
    }

    /// Of the newest request with this action, after some time.
    fn outcome(&mut self, action: &str, after_s: f64) -> Value {
        self.run(after_s);
        self.followed(action)["outcome"].take()
    }

    fn followed(&self, action: &str) -> Value {
        let frame = self.frame();
        frame["requests"]
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["action"] == action)
            .unwrap()
            .clone()
    }

    fn halt(&mut self, index: usize, state: UnitState) {
        (self.fleet[index].speed_mps, self.fleet[index].unit) = (0.0, unit(state, &[]));
    }
}

#[test]
fn a_stop_is_obeyed_only_once_every_vehicle_reports_that_it_stands() {
    let mut bench = Bench::running();
    bench.ask(Stop, None);
    bench.halt(0, Stopped);
    // Recovery's word alone is not enough.
    bench.fleet[1].unit = unit(Stopped, &[]);
    assert_eq!(bench.outcome("stop", 2.0), "awaited");
    assert_eq!(bench.followed("stop")["awaited_names"], json!(["t2"]));
    assert_eq!(bench.outcome("stop", 5.0), "overdue");
    bench.halt(1, Stopped);
    assert_eq!(bench.outcome("stop", 0.25), "obeyed");
    let followed = bench.followed("stop");
    assert_eq!((&followed["took_s"], &followed["by"]), (&json!(7.25), &json!("ann")));
}

#[test]
fn a_vehicle_that_stood_when_it_fell_silent_has_not_obeyed() {
    let mut bench = Bench::running();
    bench.halt(0, Stopped);
    bench.run(1.0);
    bench.fleet[0].is_silent = true;
    bench.ask(Stop, Some("t1"));
    assert_eq!(bench.outcome("stop", 7.0), "overdue");
}

#[test]
fn a_vehicle_that_only_waits_for_traffic_has_not_obeyed_a_pause() {
    let mut bench = Bench::running();
    bench.halt(0, PausedBySupervisorStage1);
    bench.ask(Pause, Some("t1"));
    assert_eq!(bench.outcome("pause", 1.0), "awaited");
    bench.halt(0, PausedByOperator);
    assert_eq!(bench.outcome("pause", 0.25), "obeyed");
}

#[test]
fn a_resume_says_what_still_holds_the_vehicle() {
    let mut bench = Bench::running();
    bench.fleet[0].unit = unit(PausedBySupervisorStage1, &[("traffic", "giving way to t2")]);
    bench.ask(Resume, None);
    bench.run(3.0);
    assert_eq!(bench.followed("resume")["reasons"], json!([["t1", "giving way to t2"]]));
}

#[test]
fn a_stop_says_that_a_driver_does_not_heed_it() {
    let mut bench = Bench::running();
    (bench.fleet[1].is_manual, bench.fleet[1].unit) = (true, unit(Manual, &[]));
    bench.halt(0, Stopped);
    bench.ask(Stop, None);
    bench.run(1.0);
    assert_eq!(bench.followed("stop")["reasons"], json!([["t2", "a person is driving it"]]));
}

#[test]
fn a_vehicle_is_taken_over_once_it_stands_and_handed_back_once_the_hold_has_gone() {
    let mut bench = Bench::running();
    bench.ask(TakeOver, Some("t1"));
    bench.fleet[0].unit = unit(Manual, &[("taken-over", "taken over")]);
    assert_eq!(bench.outcome("take-over", 1.0), "awaited");
    bench.fleet[0].speed_mps = 0.0;
    assert_eq!(bench.outcome("take-over", 0.25), "obeyed");
    bench.ask(HandBack, Some("t1"));
    assert_eq!(bench.outcome("hand-back", 1.0), "awaited");
    bench.fleet[0].unit = unit(Moving, &[]);
    assert_eq!(bench.outcome("hand-back", 0.25), "obeyed");
}

#[test]
fn only_a_resume_ends_the_wait_for_a_stop() {
    let mut bench = Bench::running();
    bench.fleet[0].unit = unit(Stopping, &[]);
    bench.ask(Stop, Some("t1"));
    bench.ask(Pause, None);
    assert_eq!(bench.outcome("stop", 7.0), "overdue");
    bench.ask(Resume, None);
    assert_eq!(bench.outcome("stop", 0.25), "overtaken");
}

#[test]
fn acknowledgements_do_not_crowd_out_a_stop_that_is_not_obeyed() {
    let mut bench = Bench::running();
    bench.ask(Stop, None);
    (0..100).for_each(|_| bench.ask(Acknowledge, None));
    assert_eq!(bench.outcome("stop", 7.0), "overdue");
}

#[test]
fn of_what_the_bus_has_swallowed_only_recent_halts_are_sent_again() {
    let mut bench = Bench::running();
    let [start, stop] = [Start, Stop].map(|action| bench.request(action, None));
    bench.picture.sent(&start);
    bench.picture.sent(&stop);
    assert_eq!(bench.outcome("stop", 2.0), "undelivered");
    assert_eq!(Vec::from_iter(bench.picture.undelivered_halts()), [&stop]);
    bench.run(60.0);
    assert_eq!(bench.picture.undelivered_halts().count(), 0);
}

#[test]
fn a_drone_that_hovers_has_not_landed() {
    let mut bench = Bench::running();
    bench.halt(0, Stopped);
    bench.fleet[0].alt_m = Some(20.0);
    bench.ask(Land, Some("t1"));
    assert_eq!(bench.outcome("land", 30.0), "awaited");
    bench.fleet[0].alt_m = Some(0.3);
    assert_eq!(bench.outcome("land", 0.25), "obeyed");
}
