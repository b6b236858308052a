//! Retained messages.

use headland_broker::Limits;

use crate::client::Client;
use crate::packet::*;
use crate::{limits, start, start_with};

#[tokio::test]
async fn a_wildcard_gets_thousands_of_retained_messages_at_any_qos() {
    let broker = start().await;
    let route = |n| message(&format!("vehicle/{n:04}/route"), "points").retained();
    Client::new(&broker, V311).await.publish_all((0..5000).map(|n| route(n).qos(1))).await;
    for qos in [0, 1] {
        let mut subscriber = Client::subscribed(&broker, V311, "vehicle/+/route", qos).await;
        assert!(subscriber.drain().await.into_iter().eq((0..5000).map(|n| route(n).qos(qos))));
    }
}

#[tokio::test]
async fn only_a_retained_empty_payload_clears_a_retained_message() {
    let broker = start().await;
    let mut client = Client::new(&broker, V311).await;
    let [old, new] = ["old", "new"].map(|payload| message("a", payload).retained());
    client.publish_all([old, new.clone(), message("a", "")]).await;
    assert_eq!(Client::subscribed(&broker, V311, "a", 0).await.drain().await, [new]);
    client.publish(&message("a", "").retained()).await;
    assert_eq!(Client::subscribed(&broker, V311, "a", 0).await.drain().await, []);
}

#[tokio::test]
async fn a_subscriber_that_joins_mid_stream_sees_every_later_state_once() {
    let broker = start().await;
    let mut publisher = Client::new(&broker, V311).await;
    let mut subscriber = Client::new(&broker, V311).await;
    let state = |n: u32| message("a/b", n.to_string()).retained();
    publisher.publish(&state(0)).await;
    tokio::join!(publisher.publish_all((1..5000).map(state)), subscriber.subscribe(&["a/+"], 0));
    let got = subscriber.drain().await;
    let expected = (5000 - got.len() as u32..5000).map(|n| state(n).payload);
    assert!(got[0].retain && got.into_iter().map(|message| message.payload).eq(expected));
}

#[tokio::test]
async fn a_packet_of_16_mib_is_retained_and_one_byte_more_is_refused() {
    let broker = start().await;
    let mut live = Client::subscribed(&broker, V311, "+", 1).await;
    let points: Vec<_> = (0..(16 << 20) - 14).map(|n: u32| (n % 251) as u8).collect();
    let route = message("route", points).qos(1);
    assert_eq!(route.bytes(V311, 1).len(), 16 << 20);
    let mut publisher = Client::new(&broker, V311).await;
    publisher.publish(&route.clone().retained()).await;
    assert!(live.receive().await == route);
    let mut late = Client::subscribed(&broker, V5, "+", 1).await;
    assert!(late.receive().await == route.clone().retained());

    late.send(&route.bytes(V5, 1)).await;
    assert_eq!(late.closed().await, Some(0x95));
}

#[tokio::test]
async fn a_message_without_room_is_passed_on_and_leaves_no_stale_one_behind() {
    let broker = start_with(Limits { retained_messages: 2, retained_bytes: 20, ..limits() }).await;
    let mut live = Client::subscribed(&broker, V311, "#", 0).await;
    let sent = [("a", "1"), ("b", "2"), ("c", "3"), ("a", "more than twenty bytes")];
    live.publish_all(sent.map(|(topic, payload)| message(topic, payload).retained())).await;
    assert_eq!(live.drain().await, sent.map(|(topic, payload)| message(topic, payload)));
    let mut late = Client::subscribed(&broker, V311, "#", 0).await;
    assert_eq!(late.drain().await, [message("b", "2").retained()]);
}
