//! Who gets which message, how often, and in what order.

use std::time::Duration;

use headland_broker::Limits;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::client::Client;
use crate::packet::*;
use crate::{limits, start, start_with};

#[tokio::test]
async fn both_versions_meet_on_one_port_at_the_lower_of_their_two_qos() {
    let broker = start().await;
    for (from, to) in [(V311, V311), (V311, V5), (V5, V311), (V5, V5)] {
        let mut publisher = Client::new(&broker, from).await;
        for granted in 0..=2 {
            let mut subscriber = Client::subscribed(&broker, to, "a/+", granted).await;
            let sent = [0, 1, 2].map(|qos| message("a/b", "x").qos(qos));
            for message in &sent {
                publisher.publish(message).await;
            }
            let expected = [0, 1, 2].map(|qos| message("a/b", "x").qos(granted.min(qos)));
            assert_eq!(subscriber.drain().await, expected);
        }
    }
}

#[tokio::test]
async fn a_qos_2_message_that_is_sent_twice_arrives_once() {
    let broker = start().await;
    let mut subscriber = Client::subscribed(&broker, V311, "a", 2).await;
    let mut publisher = Client::new(&broker, V311).await;
    let once = message("a", "x").qos(2);
    publisher.send(&once.bytes(V311, 1)).await;
    publisher.expect(PUBREC).await;
    publisher.publish(&once).await;
    assert_eq!(subscriber.drain().await, [once]);
}

#[tokio::test]
async fn a_topic_may_start_with_a_non_ascii_character() {
    let broker = start().await;
    let mut subscriber = Client::subscribed(&broker, V311, "épandeur/#", 0).await;
    let sent = message("épandeur/🚜", "x");
    Client::new(&broker, V311).await.publish(&sent.clone().retained()).await;
    assert_eq!(subscriber.receive().await, sent);
    assert_eq!(Client::subscribed(&broker, V5, "#", 0).await.receive().await, sent.retained());
}

#[tokio::test]
async fn filters_match_as_the_standard_says_live_scanned_and_retained() {
    let topics = ["$s/a", "/a", "a", "a/", "a/b", "a/b/c", "ab", "probe"];
    let cases: [(&str, &[&str]); 9] = [
        ("#", &topics[1..]),
        ("+", &["a", "ab", "probe"]),
        ("+/a", &["/a"]),
        ("a/#", &["a", "a/", "a/b", "a/b/c"]),
        ("a/+", &["a/", "a/b"]),
        ("a/+/c", &["a/b/c"]),
        ("a/", &["a/"]),
        ("$s/+", &["$s/a"]),
        ("b/#", &[]),
    ];
    for limits in [limits(), Limits { router_filters: 0, ..limits() }] {
        let broker = start_with(limits).await;
        let mut publisher = Client::new(&broker, V311).await;
        for (filter, expected) in cases {
            publisher.publish_all(topics.map(|topic| message(topic, "").retained())).await;
            let early = Client::subscribed(&broker, V311, filter, 0).await;
            publisher.publish_all(topics.map(|topic| message(topic, "x").retained())).await;
            let late = Client::subscribed(&broker, V311, filter, 0).await;
            for mut client in [early, late] {
                let got: Vec<_> = client.drain().await.into_iter().map(|m| m.topic).collect();
                assert_eq!(got, expected, "{filter}");
            }
        }
    }
}

#[tokio::test]
async fn overlapping_filters_give_one_copy_and_order_holds_across_them() {
    let broker = start().await;
    let mut subscriber = Client::subscribed(&broker, V311, "a/#", 0).await;
    subscriber.subscribe(&["a/+", "a/1", "b/+", "c"], 1).await;
    let topics = ["a/1", "b/1", "c", "a/2"].into_iter().cycle();
    let sent: Vec<_> = topics.zip(0..2000).map(|(t, n)| message(t, n.to_string()).qos(1)).collect();
    Client::new(&broker, V311).await.publish_all(sent.clone()).await;
    assert_eq!(subscriber.drain().await, sent);
}

/// Bursts of every size pause the router's link at every point of a batch.
#[tokio::test]
async fn random_bursts_reach_exactly_the_clients_that_asked_for_them() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let broker = start_with(Limits { router_topics: 60, ..limits() }).await;
    let mut publisher = Client::new(&broker, V311).await;
    let mut subscribers = Vec::new();
    for n in 0..8 {
        for filter in [format!("{n}/#"), format!("+/{n}/+")] {
            let client = Client::subscribed(&broker, V311, &filter, 0).await;
            subscribers.push((client, filter));
        }
    }
    for round in 0..100 {
        let count = random.random_range(1..400);
        let mut digit = |below| random.random_range(0..below);
        let mut topic = || format!("{}/{}/{}", digit(8), digit(8), "x".repeat(900 * digit(2)));
        let mut sent: Vec<_> = (0..count).map(|n| message(&topic(), n.to_string())).collect();
        // Long topics fill the router's logs, and only short ones fill its link.
        sent.retain(|message| round % 4 == 0 || message.topic.len() < 10);
        publisher.publish_all(sent.clone()).await;
        for (client, filter) in &mut subscribers {
            let at = if filter.starts_with('+') { 2 } else { 0 };
            let expected = sent.iter().filter(|m| m.topic[at..=at] == filter[at..=at]);
            assert!(client.drain().await.iter().eq(expected), "round {round}, {filter}");
        }
    }
}

#[tokio::test]
async fn unsubscribing_stops_one_clients_messages_and_none_pile_up_for_its_return() {
    let broker = start().await;
    let mut stays = Client::subscribed(&broker, V311, "a/+", 0).await;
    let mut leaves = Client::subscribed(&broker, V5, "a/+", 0).await;
    leaves.unsubscribe("a/+").await;
    leaves.publish(&message("a/b", "x")).await;
    leaves.subscribe(&["a/+"], 0).await;
    assert_eq!(leaves.drain().await, []);
    assert_eq!(stays.drain().await, [message("a/b", "x")]);
}

#[tokio::test]
async fn a_filter_that_is_invalid_or_beyond_the_limits_is_refused_alone() {
    let limits = Limits { subscriptions_per_client: 2, subscriptions: 3, ..limits() };
    let broker = start_with(limits).await;
    let mut first = Client::new(&broker, V5).await;
    assert_eq!(first.subscribe(&["a/#/b", "a", "b", "c", "a"], 0).await, [0x8f, 0, 0, 0x97, 0]);
    let mut second = Client::new(&broker, V311).await;
    assert_eq!(second.subscribe(&["a+", "a", "b"], 0).await, [0x80, 0, 0x80]);
    first.unsubscribe("a").await;
    assert_eq!(second.subscribe(&["b"], 0).await, [0]);
}

#[tokio::test]
async fn abandoned_filters_are_bounded_and_never_use_up_the_room_for_new_ones() {
    let broker = start_with(Limits { router_filters: 5, scanned_filters: 1, ..limits() }).await;
    let mut client = Client::new(&broker, V5).await;
    for n in 0..50 {
        let (filter, sent) = (format!("{n}/#"), message(&format!("{n}/a"), "x"));
        assert_eq!(client.subscribe(&[&filter], 0).await, [0]);
        client.publish(&sent).await;
        assert_eq!(client.receive().await, sent);
        client.unsubscribe(&filter).await;
    }
    assert_eq!(client.subscribe(&["x/#", "y/#", "0/#"], 0).await, [0, 0x97, 0]);
}

#[tokio::test]
async fn a_subscriber_whose_queue_overflows_is_disconnected_and_the_others_lose_nothing() {
    let broker = start_with(Limits { queued_messages: 50, ..limits() }).await;
    let one_at_a_time = Connect { properties: b"\x21\0\x01", ..Connect::new(V5, "stalled") };
    let mut stalled = Client::connect(&broker, &one_at_a_time).await;
    stalled.subscribe(&["a"], 1).await;
    let mut healthy = Client::subscribed(&broker, V311, "a", 1).await;
    for n in 0..100 {
        let sent = message("a", n.to_string()).qos(1);
        healthy.publish(&sent).await;
        assert_eq!(healthy.receive().await, sent);
    }
    assert_eq!(stalled.closed().await, Some(0x97));
}

#[tokio::test]
async fn a_subscriber_that_stops_reading_is_disconnected() {
    let broker = start_with(Limits { stall_timeout: Duration::from_millis(100), ..limits() }).await;
    let mut watcher = Client::subscribed(&broker, V311, "will", 0).await;
    let will = message("will", "gone");
    let connect = Connect { will: Some(will.clone()), ..Connect::new(V311, "stalled") };
    let mut stalled = Client::connect(&broker, &connect).await;
    stalled.subscribe(&["a"], 0).await;
    watcher.publish_all(vec![message("a", vec![0; 1 << 20]); 48]).await;
    assert_eq!(watcher.receive().await, will);
}
