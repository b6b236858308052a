use serde_json::json;

use super::*;

fn beat(duty: Duty) -> Health {
    let replica = Replica { life: "life".into(), duty, rank: 0, term: 0, beat: 0 };
    Health { up: true, replica: Some(replica), ..Health::default() }
}

impl Bench {
    /// How many of its replicas are at work, standing by, and lost.
    fn service(&self, name: &str) -> Option<[u64; 3]> {
        let frame = self.frame();
        let found = frame["services"].as_array().unwrap().iter().find(|it| it["name"] == name)?;
        Some(["at_work", "standing_by", "lost"].map(|key| found[key].as_u64().unwrap()))
    }
}

#[test]
fn a_silent_vehicle_looks_old_within_two_seconds_and_the_other_does_not() {
    let mut bench = Bench::running();
    bench.fleet[0].is_silent = true;
    bench.run(0.5);
    assert_eq!(bench.vehicle(0)["report"]["is_old"], false);
    bench.run(1.25);
    assert_eq!([0, 1].map(|it| bench.vehicle(it)["report"]["is_old"].take()), [true, false]);
}

#[test]
fn a_state_that_recovery_no_longer_repeats_is_not_shown() {
    let mut bench = Bench::running();
    assert_eq!(bench.vehicle(0)["state"], "moving");
    bench.fleet[0].unit = None;
    bench.run(1.75);
    assert_eq!(bench.vehicle(0)["state"], json!(null));
}

#[test]
fn a_silent_bus_shows_within_two_seconds_and_what_the_broker_kept_does_not_end_that() {
    let mut bench = Bench::running();
    assert_eq!(bench.frame()["is_cut_off"], false);
    bench.fleet.iter_mut().for_each(|it| (it.is_silent, it.unit) = (true, None));
    bench.run(1.75);
    let kept = Message::Health(ServiceId::only("recovery"), beat(Duty::Active));
    bench.picture.handle(bench.now, Input::Retained(&kept), &mut Outbox::default());
    assert_eq!(bench.frame()["is_cut_off"], true);
    assert_eq!(bench.service("recovery"), None);
}

#[test]
fn a_service_is_down_within_two_seconds_and_an_essential_one_even_if_never_heard() {
    let mut bench = Bench::running();
    bench.say(Message::Health(ServiceId::only("logger"), beat(Duty::Active)));
    bench.run(1.25);
    assert_eq!((bench.service("logger"), bench.service("collision")), (Some([1, 0, 0]), None));
    bench.run(0.5);
    assert_eq!(bench.service("logger"), Some([0, 0, 1]));
    assert_eq!(bench.service("collision"), Some([0, 0, 0]));

    briefing("south", Phase::Planned).into_iter().for_each(|message| bench.say(message));
    assert_eq!((bench.service("logger"), bench.service("collision")), (None, Some([0, 0, 0])));
}

#[test]
fn a_lost_replica_whose_twin_works_is_no_dead_service() {
    let (mut bench, speed) = (Bench::running(), ServiceId::part("supervisor", "speed"));
    for number in 1..=3 {
        bench.say(Message::Health(speed.numbered(number), beat(Duty::Active)));
    }
    bench.say(Message::Health(speed.numbered(1), Health::default()));
    bench.say(Message::Health(speed.numbered(3), Health { stopped: true, ..Health::default() }));
    assert_eq!(bench.service("supervisor-speed"), Some([1, 0, 1]));
}

#[test]
fn a_standby_is_not_at_work_until_it_has_taken_over() {
    let (mut bench, recovery) = (Bench::running(), ServiceId::only("recovery"));
    bench.say(Message::Health(recovery.clone(), Health::default()));
    bench.say(Message::Health(recovery.numbered(2), beat(Duty::Claiming)));
    assert_eq!(bench.service("recovery"), Some([0, 1, 1]));
    bench.say(Message::Health(recovery.numbered(2), beat(Duty::Active)));
    assert_eq!(bench.service("recovery"), Some([1, 0, 1]));
}

#[test]
fn a_bridge_s_findings_show_until_they_pass() {
    let mut bench = Bench::running();
    for (verdict, shown) in [(Verdict::Fail, 1), (Verdict::Pass, 0)] {
        let finding = Finding { check: "link".into(), verdict, text: "text".into(), remedy: None };
        let readiness = Readiness { findings: vec![finding], garbage: 0 };
        bench.say(Message::Readiness("t2".parse().unwrap(), readiness));
        assert_eq!(bench.vehicle(1)["findings"].as_array().unwrap().len(), shown);
    }
}
