//! What MQTT 5 adds, and that it never reaches a 3.1.1 client.

use crate::client::Client;
use crate::packet::*;
use crate::start;

#[tokio::test]
async fn properties_reach_mqtt_5_subscribers_and_are_stripped_for_the_others() {
    let broker = start().await;
    let mut old = Client::subscribed(&broker, V311, "a", 0).await;
    let mut new = Client::subscribed(&broker, V5, "a", 0).await;
    let sent = message("a", "x").with(b"\x08\0\x01r\x26\0\x01k\0\x01v\x03\0\x04cbor");
    new.publish(&sent).await;
    assert_eq!(new.receive().await, sent);
    assert_eq!(old.receive().await, message("a", "x"));
}

#[tokio::test]
async fn topic_aliases_are_neither_offered_nor_used_nor_taken() {
    let broker = start().await;
    let takes_aliases = Connect { properties: b"\x22\0\x0a", ..Connect::new(V5, "c") };
    let (mut client, welcome) = Client::knock(&broker, &takes_aliases).await;
    assert!(!welcome[3..].contains(&0x22), "{welcome:?}");
    client.subscribe(&["a/+"], 0).await;
    let sent = ["a/1", "a/2", "a/1"].map(|topic| message(topic, "x"));
    client.publish_all(sent.clone()).await;
    assert_eq!(client.drain().await, sent);
    client.send(&message("a/1", "x").with(b"\x23\0\x01").bytes(V5, 0)).await;
    assert_eq!(client.closed().await, Some(0x94));
}

#[tokio::test]
async fn a_property_that_a_subscriber_could_refuse_is_not_passed_on() {
    let broker = start().await;
    let mut subscriber = Client::subscribed(&broker, V5, "a", 0).await;
    for properties in [&b"\x01\x02"[..], b"\x08\0\x01#", b"\x03\0\x01\0", b"\x0b\x01"] {
        let mut client = Client::new(&broker, V5).await;
        client.send(&message("a", "x").with(properties).bytes(V5, 0)).await;
        assert_eq!(client.closed().await, Some(0x82));
    }
    assert_eq!(subscriber.drain().await, []);
}

#[tokio::test]
async fn a_subscriptions_options_and_identifier_are_honoured() {
    let (no_local, retain_as_published, no_retained) = (0x04, 0x08, 0x20);
    let broker = start().await;
    let mut other = Client::new(&broker, V311).await;
    let mut client = Client::new(&broker, V5).await;
    other.publish(&message("a", "before").retained()).await;
    let options = no_local | retain_as_published | no_retained;
    client.send(&frame(0x82, &[b"\0\x01\x02\x0b\x07", &text("a"), &[options]])).await;
    client.expect(SUBACK).await;
    client.publish(&message("a", "its own")).await;
    other.publish(&message("a", "after").retained()).await;
    assert_eq!(client.drain().await, [message("a", "after").retained().with(b"\x0b\x07")]);
}

#[tokio::test]
async fn a_message_that_has_expired_or_is_too_large_for_a_client_is_skipped() {
    let broker = start().await;
    let one_small_packet = b"\x21\0\x01\x27\0\0\0\x64";
    let connect = Connect { properties: one_small_packet, ..Connect::new(V5, "small") };
    let mut client = Client::connect(&broker, &connect).await;
    client.subscribe(&["a"], 1).await;
    let expired = message("a", "x").with(b"\x02\0\0\0\0");
    let sent = [message("a", vec![0; 100]), expired, message("a", "fits")];
    Client::new(&broker, V5).await.publish_all(sent.map(|message| message.qos(1))).await;
    assert_eq!(client.drain().await, [message("a", "fits").qos(1)]);
}
