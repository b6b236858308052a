use std::collections::BTreeMap;

use headland_notifier::Policy;
use headland_protocol::{Alarm, Message, RequestAction, Severity};
use headland_service::Random;
use rand::{RngExt, SeedableRng};

use crate::rig::{Rig, acknowledge, alarm, notifier, parse};

fn loaded(policy: Policy) -> Rig {
    let mut rig = Rig::new(policy);
    for code in ["a", "b", "c"] {
        rig.raise(alarm(code, code, "t1")).wait(1.0);
    }
    assert_eq!(rig.ask(RequestAction::Acknowledge, |_| {}).told().len(), 4);
    rig
}

#[test]
fn a_loaded_operator_is_spared_blips_but_not_what_lasts_until_all_is_calm_again() {
    let mut rig = loaded(Policy::default());
    assert_eq!((&*rig.board.policy, rig.board.tightened_to.as_deref()), ("normal", Some("busy")));
    assert!(rig.raise(alarm("x", "blip", "t2")).wait(5.0).clear("x").wait(20.0).told().is_empty());
    assert!(rig.raise(alarm("y", "real", "t3")).wait(9.0).told().is_empty());
    assert_eq!(rig.board.withheld[0].code, "real");
    assert_eq!(rig.wait(2.0).told(), ["t3 warning"]);
    assert_eq!(rig.wait(610.0).board.tightened_to, None);
}

#[test]
fn a_fault_that_is_there_a_fifth_of_the_time_adds_up_and_is_told() {
    let mut rig = loaded(Policy::default());
    for id in ["1", "2", "3", "4", "5", "6"] {
        rig.raise(alarm(id, "wrong-implement-state", "t2")).wait(4.0).clear(id).wait(16.0);
    }
    assert_eq!(rig.told(), ["t2 warning flapping"]);
}

#[test]
fn what_a_tightened_policy_hides_comes_out_when_it_escalates() {
    let mut rig = loaded(parse("[policies.busy]\nseverity.warning = 'log'").unwrap());
    assert!(rig.raise(alarm("x", "real", "t2")).wait(299.0).told().is_empty());
    assert_eq!(rig.wait(2.0).told(), ["t2 critical"]);
}

#[test]
fn whatever_comes_the_budget_holds_all_that_lasts_is_told_and_every_notice_ends() {
    for seed in 0..4 {
        let (mut rig, mut random) = (Rig::new(Policy::default()), Random::seed_from_u64(seed));
        for step in 0..600 {
            let (code, vehicle) = (random.random_range(0..6), random.random_range(0..6));
            let (code, vehicle) = (format!("c{code}"), format!("t{vehicle}"));
            let severity = [Severity::Info, Severity::Warning][random.random_range(0..2)];
            let new = Alarm { severity, ..alarm(&step.to_string(), &code, &vehicle) };
            let is_alike = |it: &&Alarm| (&it.code, &it.vehicles) == (&new.code, &new.vehicles);
            match (rig.standing.values().find(is_alike).cloned(), random.random_range(0..40)) {
                (_, 0) => _ = rig.say(Message::Request(acknowledge(new.id.as_str(), None))),
                (_, 1) => _ = rig.shelve(30.0),
                (_, 2) => rig.wait(0.5).world.restart(&notifier()).unwrap(),
                (Some(old), _) => _ = rig.clear(old.id.as_str()),
                (None, _) => _ = rig.raise(new),
            }
            rig.wait(random.random_range(0.0..4.0));
        }
        rig.wait(700.0);
        assert!(rig.board.withheld.iter().all(|it| it.severity == Severity::Info), "seed {seed}");
        for id in Vec::from_iter(rig.standing.keys().cloned()) {
            rig.clear(id.as_str());
        }
        rig.wait(2500.0);
        assert!(rig.notices.len() > 20);
        assert!(rig.notices.windows(10).all(|it| it[9].time_ms - it[0].time_ms > 600_000));
        let last = BTreeMap::from_iter(rig.notices.iter().map(|it| (&it.id, it.active)));
        assert!(last.values().all(|is_active| !is_active), "seed {seed}");
    }
}

#[test]
fn a_storm_of_blips_at_the_start_leaves_room_for_four_faults_that_last() {
    let mut rig = Rig::new(Policy::default());
    for number in 0..20 {
        let (id, for_s) = (format!("blip{number}"), if number > 8 { 12.0 } else { 2.0 });
        rig.raise(alarm(&id, &id, "t1")).wait(for_s).clear(&id).wait(1.0);
    }
    assert_eq!(rig.told().len(), 4);
    for id in ["a", "b", "c", "d"] {
        rig.raise(alarm(id, id, "t2")).wait(16.0);
        rig.raise(alarm("blip", &format!("blip-{id}"), "t1")).wait(1.0).clear("blip").wait(14.0);
        assert_eq!(rig.told(), ["t2 warning"]);
    }
}
