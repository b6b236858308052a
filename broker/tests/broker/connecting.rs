//! Who is let in, and what one client's mistake costs the others: nothing.

use std::time::Duration;

use headland_broker::Limits;

use crate::client::Client;
use crate::packet::*;
use crate::{limits, start, start_with};

#[tokio::test]
async fn a_client_id_may_hold_a_slash_or_a_wildcard() {
    let broker = start().await;
    for id in ["farm/t1", "farm/t1", "+", "#", "$t", "é"] {
        Client::connect(&broker, &Connect::new(V311, id)).await.ping().await;
    }
}

#[tokio::test]
async fn a_refused_client_may_retry_until_there_is_room() {
    let broker = start_with(Limits { connections: 1, ..limits() }).await;
    let mut first = Client::new(&broker, V311).await;
    for (version, code) in [(V311, 3), (V5, 0x89)].repeat(20) {
        let (late, answer) = Client::knock(&broker, &Connect::new(version, "late")).await;
        assert_eq!(answer[1], code);
        late.closed().await;
    }
    first.send(&[DISCONNECT, 0]).await;
    first.closed().await;
    Client::connect(&broker, &Connect::new(V5, "late")).await.ping().await;
}

#[tokio::test]
async fn a_full_broker_lets_a_client_take_its_own_place() {
    let broker = start_with(Limits { connections: 1, ..limits() }).await;
    let _old = Client::connect(&broker, &Connect::new(V311, "t1")).await;
    Client::connect(&broker, &Connect::new(V311, "t1")).await.ping().await;
}

#[tokio::test]
async fn a_connect_that_cannot_be_served_is_told_why() {
    let broker = start().await;
    let long = "x".repeat(2000);
    let will = Some(message("a/#", "gone"));
    for (connect, code) in [
        (Connect::new(3, "old"), 1),
        (Connect::new(V311, &long), 2),
        (Connect::new(V5, &long), 0x85),
        (Connect { persistent: true, ..Connect::new(V311, "") }, 2),
        (Connect { will: will.clone(), ..Connect::new(V311, "c") }, 5),
        (Connect { will, ..Connect::new(V5, "c") }, 0x90),
        (Connect { properties: b"\x15\0\x01m", ..Connect::new(V5, "c") }, 0x8c),
    ] {
        let (client, answer) = Client::knock(&broker, &connect).await;
        assert_eq!(answer[1], code);
        client.closed().await;
    }
}

#[tokio::test]
async fn stalled_handshakes_hold_up_nobody_and_the_oldest_gives_way() {
    let broker = start_with(Limits { handshakes: 4, ..limits() }).await;
    let mut stalled = Vec::new();
    for _ in 0..4 {
        let mut client = Client::socket(&broker, V311).await;
        client.send(&Connect::new(V311, "slow").bytes()[..5]).await;
        stalled.push(client);
    }
    Client::new(&broker, V311).await.ping().await;
    stalled.remove(0).closed().await;
}

#[tokio::test]
async fn a_socket_that_never_says_connect_is_closed() {
    let handshake_timeout = Duration::from_millis(20);
    let broker = start_with(Limits { handshake_timeout, ..limits() }).await;
    Client::socket(&broker, V311).await.closed().await;
}

#[tokio::test]
async fn a_bad_packet_ends_only_its_own_connection() {
    let broker = start().await;
    let mut bystander = Client::subscribed(&broker, V311, "#", 0).await;
    for version in [V311, V5] {
        let publish = |topic| message(topic, "x").bytes(version, 0);
        for (packet, code) in [
            (publish(""), 0x90),
            (publish("a/+"), 0x90),
            (publish("a\0"), 0x90),
            (publish("a\u{1}"), 0x90),
            (publish("a\u{ffff}"), 0x90),
            (frame(0x30, &[b"\0\x01\xff\0"]), 0x90),
            (frame(0x36, &[b"\0\x01a\0\x01\0"]), 0x81),
            (frame(CONNACK, &[&[0, 0, 0]]), 0x81),
            (vec![0x30, 0xff, 0xff, 0xff, 0xff], 0x81),
            (vec![0x30, 0xff, 0xff, 0xff, 0x7f], 0x95),
            (Connect::new(version, "again").bytes(), 0x82),
        ] {
            let mut client = Client::new(&broker, version).await;
            client.send(&packet).await;
            assert_eq!(client.closed().await, (version == V5).then_some(code), "{packet:?}");
        }
    }
    assert_eq!(bystander.drain().await, []);
}

#[tokio::test]
async fn a_persistent_session_gets_no_shared_subscription_and_ends_with_its_connection() {
    let broker = start().await;
    let mut publisher = Client::new(&broker, V311).await;
    for (version, refusal) in [(V311, 0x80), (V5, 0x9e)] {
        let connect = Connect { persistent: true, ..Connect::new(version, "member") };
        let mut member = Client::connect(&broker, &connect).await;
        assert_eq!(member.subscribe(&["$share/group/a", "a"], 1).await, [refusal, 1]);
        publisher.publish(&message("a", "never acknowledged").qos(1)).await;
        member.receive_unacknowledged().await;
        drop(member);

        let mut member = Client::connect(&broker, &connect).await;
        publisher.publish(&message("a", "not subscribed").qos(1)).await;
        assert_eq!(member.drain().await, []);
    }
}
