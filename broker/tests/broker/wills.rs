//! Last wills, keep-alives and takeovers.

use std::time::Duration;

use crate::client::Client;
use crate::packet::*;
use crate::start;

fn will(payload: &'static str) -> Message {
    message("health", payload).qos(1)
}

fn with_will(version: u8, payload: &'static str) -> Connect {
    Connect { will: Some(will(payload).retained()), ..Connect::new(version, "service") }
}

#[tokio::test]
async fn a_lost_clients_will_follows_its_last_message_and_is_retained() {
    for version in [V311, V5] {
        let broker = start().await;
        let mut watcher = Client::subscribed(&broker, V311, "+", 1).await;
        let mut client = Client::connect(&broker, &with_will(version, "down")).await;
        client.send(&message("health", "up").retained().bytes(version, 0)).await;
        drop(client);
        assert_eq!(watcher.receive().await, message("health", "up"));
        assert_eq!(watcher.receive().await, will("down"));
        let mut late = Client::subscribed(&broker, V311, "+", 1).await;
        assert_eq!(late.receive().await, will("down").retained());
    }
}

#[tokio::test]
async fn a_goodbye_cancels_the_will_unless_it_asks_for_it() {
    let broker = start().await;
    let mut watcher = Client::subscribed(&broker, V311, "health", 1).await;
    for (version, reason, wills) in [(V311, &[][..], 0), (V5, &[], 0), (V5, &[0], 0), (V5, &[4], 1)]
    {
        let mut client = Client::connect(&broker, &with_will(version, "down")).await;
        client.send(&frame(DISCONNECT, &[reason])).await;
        client.closed().await;
        assert_eq!(watcher.drain().await.len(), wills);
    }
}

#[tokio::test]
async fn a_takeover_fires_the_old_will_first_and_the_old_socket_harms_nobody() {
    let broker = start().await;
    let mut watcher = Client::subscribed(&broker, V311, "health", 1).await;
    let mut old = Client::connect(&broker, &with_will(V5, "old is down")).await;
    let mut new = Client::connect(&broker, &with_will(V311, "new is down")).await;
    new.publish(&will("new is up")).await;
    let mut unrelated = Client::new(&broker, V311).await;
    old.send(&will("too late").bytes(V5, 1)).await;
    assert_eq!(old.closed().await, Some(0x8e));

    unrelated.ping().await;
    new.ping().await;
    assert_eq!(watcher.drain().await, [will("old is down"), will("new is up")]);
}

#[tokio::test]
async fn traffic_to_a_silent_client_does_not_keep_it_alive() {
    let broker = start().await;
    let mut watcher = Client::subscribed(&broker, V311, "health", 1).await;
    let mut publisher = Client::new(&broker, V311).await;
    let mut silent = Client::socket(&broker, V5).await;
    let connect = Connect { keep_alive_s: 1, ..with_will(V5, "down") }.bytes();
    silent.send(&[connect, frame(0x82, &[&[0, 1, 0], &text("a"), &[0]])].concat()).await;
    let traffic = async {
        loop {
            publisher.publish(&message("a", "x")).await;
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::select! {
        received = watcher.receive() => assert_eq!(received, will("down")),
        _ = traffic => {}
    }
    assert_eq!(silent.closed().await, Some(0x8d));
}
