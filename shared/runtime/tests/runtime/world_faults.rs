//! Crashes, partitions and bad disks in virtual time.

use headland_protocol::{Filter, Health, Message, ServiceId, Site};
use headland_runtime::World;
use headland_service::{Blueprint, Duration, Instant, Random, Stored};
use rand::{RngExt, SeedableRng};

use crate::probe::*;
use crate::world::{run, timed, world_with};

fn memo(text: &str) -> String {
    Memo(text.to_owned()).to_text()
}

fn recall(world: &mut World) -> String {
    world.restart(&id()).unwrap();
    world.publish(note("recall"));
    name(run(world, 10).last().unwrap())
}

#[test]
fn a_crash_fires_the_will_once_and_leaves_it_retained() {
    let (mut world, diary) = world_with(&[Filter::Requests]);
    world.publish(note("on its way"));
    world.crash(&id());
    world.crash(&id());
    assert_eq!(run(&mut world, 3000), [note("on its way"), health(false)]);
    world.add(diary.named(ServiceId::only("late"), &[Filter::Health])).unwrap();
    run(&mut world, 0);
    assert_eq!(diary.take(), ["connected", "retained probe down"]);
}

#[test]
fn a_new_life_gets_nothing_that_was_meant_for_the_last() {
    let (mut world, diary) = world_with(&[Filter::Requests]);
    ["wake 50", "save a"].into_iter().for_each(|order| world.publish(note(order)));
    run(&mut world, 4);
    world.publish(note("on its way"));
    world.restart(&id()).unwrap();
    run(&mut world, 100);
    assert_eq!(diary.take(), ["wake 50", "save a", "connected"]);
    assert_eq!(world.stored(&id()), Some(&*memo("a")));
}

#[test]
fn a_crash_keeps_what_was_stored_and_loses_what_was_not() {
    let (mut world, diary) = world_with(&[Filter::Requests]);
    ["save a", "save b"].into_iter().for_each(|order| world.publish(note(order)));
    run(&mut world, 10);
    assert_eq!(diary.take_timed(), timed(&[(1, "save a"), (1, "save b"), (5, "saved")]));
    world.publish(note("save c"));
    run(&mut world, 1);
    assert_eq!(recall(&mut world), "b");
    world.wipe(&id());
    assert_eq!(recall(&mut world), "nothing");
}

#[test]
fn a_clean_shutdown_carries_out_the_last_words_and_says_down_once() {
    let (mut world, _) = world_with(&[Filter::Requests]);
    world.publish(note("prepare"));
    run(&mut world, 10);
    world.shutdown(&id());
    let stopped = Message::Health(id(), Health { stopped: true, ..Health::default() });
    assert_eq!(run(&mut world, 3000), [note("last words"), stopped]);
    assert_eq!(recall(&mut world), "last words");
}

#[test]
fn a_failing_disk_shows_in_the_health_and_takes_the_newest_state_once_mended() {
    let (mut world, diary) = world_with(&[Filter::Requests]);
    let complains = |seen: Vec<Message>| match seen.last() {
        Some(Message::Health(_, health)) => health.storage_error.is_some(),
        other => panic!("{other:?}"),
    };
    world.fail_saves(&id(), true);
    for order in ["save a", "save b"] {
        world.publish(note(order));
        assert!(complains(run(&mut world, 1500)));
    }
    assert_eq!((world.stored(&id()), diary.has("saved")), (None, false));
    world.fail_saves(&id(), false);
    assert!(!complains(run(&mut world, 1500)));
    assert_eq!((world.stored(&id()), diary.has("saved")), (Some(&*memo("b")), true));
}

#[test]
fn a_partitioned_service_lives_on_unheard_and_returns_to_the_retained_messages() {
    let (mut world, diary) = world_with(&[Filter::Requests, Filter::Routes]);
    world.publish(note("wake 50"));
    run(&mut world, 10);
    world.disconnect(&id());
    world.publish(note("missed"));
    world.publish(route("t1", 2));
    assert_eq!(run(&mut world, 3000), [health(false), note("missed"), route("t1", 2)]);
    world.restart(&id()).unwrap();
    assert_eq!(run(&mut world, 500), []);
    world.reconnect(&id());
    world.reconnect(&id());
    assert_eq!(run(&mut world, 10), [health(true)]);
    assert_eq!(diary.take(), ["wake 50", "deadline", "connected", "retained t1"]);
}

#[test]
fn a_restarted_broker_has_forgotten_everything_and_tells_no_will() {
    let (mut world, diary) = world_with(&[Filter::Routes]);
    world.publish(route("t1", 2));
    world.restart_broker();
    assert_eq!(run(&mut world, 100), [route("t1", 2), health(true)]);
    world.publish(route("t2", 2));
    run(&mut world, 10);
    assert_eq!(diary.take(), ["connected", "t2"]);
}

#[test]
fn a_clock_offset_applies_from_the_next_life_and_leaves_durations_alone() {
    let (mut world, diary) = world_with(&[Filter::Requests]);
    world.set_clock_offset(&id(), Duration::from_secs(7));
    world.publish(note("a"));
    run(&mut world, 10);
    world.restart(&id()).unwrap();
    world.publish(note("wake 50"));
    run(&mut world, 51);
    let expected = [(1, "a"), (7010, "connected"), (7011, "wake 50"), (7061, "deadline")];
    assert_eq!(diary.take_timed(), timed(&expected));
}

#[test]
fn a_successor_that_cannot_read_the_stored_state_does_not_start() {
    let (mut world, _) = world_with(&[Filter::Requests]);
    world.publish(note("save a"));
    run(&mut world, 10);
    let successor = Blueprint::new(id(), |boot| {
        assert_eq!(boot.stored, Some(memo("a")));
        Memo::from_text("damaged").map(|_| Idle)
    });
    assert!(world.add(successor).is_err());
    assert_eq!(run(&mut world, 3000), [health(false)]);
}

struct Idle;

impl headland_service::Service for Idle {
    fn subscriptions(&self) -> Vec<Filter> {
        Vec::new()
    }

    fn handle(&mut self, _: Instant, _: headland_service::Input, _: &mut headland_service::Outbox) {
    }

    fn next_deadline(&self) -> Option<Instant> {
        None
    }
}

#[test]
#[should_panic = "no service porbe"]
fn a_fault_for_a_misspelt_service_does_not_pass_unnoticed() {
    world_with(&[]).0.crash(&ServiceId::only("porbe"));
}

#[test]
fn a_storm_of_faults_repeats_exactly_and_everyone_recovers_from_it() {
    let ids = ["a", "b", "c"].map(ServiceId::only);
    let storm = |seed| {
        let (mut world, diary) = (World::new(seed, Site::default()), Diary::default());
        for id in &ids {
            world.add(diary.named(id.clone(), &[Filter::Requests, Filter::Health])).unwrap();
        }
        let mut random = Random::seed_from_u64(seed);
        for _ in 0..300 {
            let id = &ids[random.random_range(0..3)];
            match random.random_range(0..12) {
                0 => world.crash(id),
                1 => world.shutdown(id),
                2 => world.disconnect(id),
                3 => world.restart_broker(),
                4 => world.fail_saves(id, random.random()),
                5 | 6 => world.reconnect(id),
                7 | 8 => world.restart(id).unwrap(),
                n => world.publish(note(["draw", "save a", "wake 30"][n - 9])),
            }
            run(&mut world, random.random_range(0..60));
        }
        for id in &ids {
            world.reconnect(id);
            world.restart(id).unwrap();
        }
        run(&mut world, 500);
        let history = diary.take_timed();
        assert!(history.is_sorted_by_key(|&(time, _)| time));
        assert_eq!(run(&mut world, 1000).len(), 3, "a heartbeat each");
        assert_eq!(diary.take().len(), 9, "each hears each once");
        history
    };
    (0..20).for_each(|seed| assert_eq!(storm(seed), storm(seed)));
}
