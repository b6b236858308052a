//! Virtual time while nothing fails.

use headland_protocol::{Filter, Message, Packet, ServiceId, Site};
use headland_runtime::{Network, World};
use headland_service::{Duration, Instant, Random};
use rand::{RngExt, SeedableRng};

use crate::probe::*;

/// A world whose probe has connected, and an empty diary.
pub fn world_with(filters: &[Filter]) -> (World, Diary) {
    let (mut world, diary) = (World::new(1, Site::default()), Diary::default());
    world.add(diary.probe(filters)).unwrap();
    run(&mut world, 0);
    assert_eq!(diary.take(), ["connected"]);
    (world, diary)
}

/// What is published in so many more milliseconds.
pub fn run(world: &mut World, millis: u64) -> Vec<Message> {
    let mut seen = Vec::new();
    let end = world.now() + Duration::from_millis(millis);
    world.run_until(end, &mut |_, message| seen.push(message.clone()));
    assert_eq!(world.now(), end);
    seen
}

pub fn timed(entries: &[(u64, &str)]) -> Vec<(Instant, String)> {
    entries.iter().map(|&(millis, entry)| (at(millis), entry.to_owned())).collect()
}

#[test]
fn a_service_reports_its_health_on_connecting_and_then_each_second() {
    let mut world = World::new(1, Site::default());
    world.add(Diary::default().probe(&[])).unwrap();
    let mut seen = Vec::new();
    world.run_until(at(2500), &mut |now, message| seen.push((now, message.clone())));
    assert_eq!(seen, [0, 1000, 2000].map(|millis| (at(millis), health(true))));
}

#[test]
fn messages_reach_their_subscribers_once_in_order_after_a_millisecond() {
    let (mut world, diary) = world_with(&[Filter::Requests, Filter::Requests]);
    let sent = [note("say c"), route("t1", 2), note("b")];
    sent.iter().for_each(|message| world.publish(message.clone()));
    assert_eq!(run(&mut world, 10), [&sent[..], &[note("c")]].concat());
    assert_eq!(diary.take_timed(), timed(&[(1, "say c"), (1, "b"), (2, "c")]));
}

#[test]
fn a_late_service_gets_the_last_retained_message_of_each_topic_that_is_not_cleared() {
    let (mut world, diary) = (World::new(1, Site::default()), Diary::default());
    for message in [route("t2", 2), route("t1", 2), route("t1", 3), route("t3", 2), note("a")] {
        world.publish(message);
    }
    world.publish_packet(raw("vehicle/t3/route", b""));
    world.add(diary.probe(&[Filter::Routes, Filter::Requests])).unwrap();
    world.publish(route("t4", 2));
    run(&mut world, 10);
    assert_eq!(diary.take(), ["connected", "retained t1", "retained t2", "t4"]);
}

#[test]
fn a_deadline_comes_on_time_when_moved_either_way_and_before_that_instants_messages() {
    let (mut world, diary) = world_with(&[Filter::Requests]);
    for (order, millis) in [("wake 500", 10), ("wake 20", 10), ("wake 1500", 1500), ("a", 10)] {
        world.publish(note(order));
        run(&mut world, millis);
    }
    assert_eq!(diary.take_timed()[3..], timed(&[(1521, "deadline"), (1521, "a")]));
    for (order, millis) in [("wake 300", 10), ("wake 20", 1000)] {
        world.publish(note(order));
        run(&mut world, millis);
    }
    assert_eq!(diary.take_timed()[2..], timed(&[(1561, "deadline")]));
}

#[test]
fn a_service_that_keeps_asking_for_a_past_deadline_cannot_stop_time() {
    let (mut world, diary) = world_with(&[Filter::Requests]);
    world.publish(note("stick"));
    run(&mut world, 100);
    assert_eq!(diary.take().iter().filter(|entry| *entry == "deadline").count(), 100);
}

#[test]
fn a_bad_payload_is_counted_and_an_unknown_topic_is_ignored() {
    let (mut world, diary) = world_with(&[Filter::Requests]);
    world.publish_packet(raw("operator/request", b"no CBOR"));
    world.publish_packet(raw("vehicle/t1/telemetry", b"not subscribed to"));
    world.publish_packet(raw("weather", b"rain"));
    world.publish_packet(note("elsewhere").to_packet(&Site("other".parse().unwrap())));
    world.publish_packet(note("good").to_packet(&Site::default()));
    world.publish_packet(Packet { retained: true, ..note("old").to_packet(&Site::default()) });
    let seen = run(&mut world, 1000);
    assert_eq!(diary.take(), ["good", "retained old"]);
    assert_eq!(seen[..2], [note("good"), note("old")]);
    assert!(matches!(&seen[2..], [Message::Health(_, health)] if health.dropped == 1));
}

#[test]
fn a_subscriber_to_everything_gets_each_of_the_sites_packets_once_and_no_messages() {
    let (mut world, diary) = (World::new(1, Site::default()), Diary::default());
    world.publish(route("t1", 2));
    world.add(diary.probe(&[Filter::Requests, Filter::Everything])).unwrap();
    world.publish(note("a"));
    world.publish_packet(raw("weather", b"rain"));
    world.publish_packet(note("elsewhere").to_packet(&Site("other".parse().unwrap())));
    run(&mut world, 10);
    let expected = [
        "connected",
        "retained packet vehicle/t1/route",
        "packet operator/request",
        "packet weather",
        "packet service/probe/main/health",
    ];
    assert_eq!(diary.take(), expected);
}

/// Each outside note lists the delays of its own copies.
struct AsWritten;

impl Network for AsWritten {
    fn deliver(
        &mut self,
        _: Instant,
        from: Option<&ServiceId>,
        to: &ServiceId,
        message: &Message,
        delays: &mut Vec<Duration>,
    ) {
        assert_eq!((from, to, delays.len()), (None, &id(), 0));
        let text = name(message);
        delays.extend(text.split(' ').flat_map(str::parse).map(Duration::from_millis));
    }
}

#[test]
fn a_network_loses_delays_duplicates_and_reorders() {
    let (mut world, diary) = world_with(&[Filter::Requests]);
    world.set_network(Box::new(AsWritten));
    ["30", "lost", "5 40", "0"].into_iter().for_each(|text| world.publish(note(text)));
    assert_eq!(run(&mut world, 100).len(), 4);
    assert_eq!(diary.take_timed(), timed(&[(0, "0"), (5, "5 40"), (30, "30"), (40, "5 40")]));
}

#[test]
fn random_delays_are_kept_exactly_and_equal_ones_keep_their_order() {
    let (mut world, diary) = world_with(&[Filter::Requests]);
    world.set_network(Box::new(AsWritten));
    let (mut random, mut expected) = (Random::seed_from_u64(1), Vec::new());
    for n in 0..2000 {
        let delay = random.random_range(0..50);
        let text = format!("{delay} #{n}");
        world.publish(note(&text));
        expected.push((world.now() + Duration::from_millis(delay), text));
        run(&mut world, random.random_range(0..3));
    }
    run(&mut world, 50);
    expected.sort_by_key(|&(time, _)| time);
    assert_eq!(diary.take_timed(), expected);
}

#[test]
fn randomness_depends_on_the_seed_the_service_and_the_life_and_on_nothing_else() {
    let draws = |seed, ids: &[ServiceId]| {
        let mut world = World::new(seed, Site::default());
        for id in ids {
            world.add(Diary::default().named(id.clone(), &[Filter::Requests])).unwrap();
        }
        assert_eq!(world.services(), ids);
        let mut drawn = Vec::new();
        for _life in 0..2 {
            world.publish(note("draw"));
            drawn.extend(run(&mut world, 10).iter().map(name).filter(|text| text.len() == 36));
            ids.iter().for_each(|id| world.restart(id).unwrap());
        }
        drawn
    };
    let both = draws(1, &[ServiceId::only("other"), id()]);
    assert_eq!(draws(1, &[id()]), [&*both[1], &*both[3]]);
    let all: std::collections::BTreeSet<_> = both.into_iter().chain(draws(2, &[id()])).collect();
    assert_eq!(all.len(), 6);
}
