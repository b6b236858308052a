//! Starting and stopping.

use std::time::Duration;

use headland_broker::{Broker, Limits};

use crate::client::Client;
use crate::packet::*;
use crate::{limits, soon, start, start_with};

#[tokio::test]
async fn a_port_in_use_is_an_error_that_names_it() {
    let broker = start().await;
    let error = Broker::bind(broker.address(), limits()).await.unwrap_err();
    assert!(error.is_address_in_use());
    assert!(error.to_string().contains(&broker.address().to_string()));
}

#[tokio::test]
async fn a_limit_that_lets_nothing_pass_is_an_error_that_names_it() {
    let limits = Limits { intake_messages: 0, ..limits() };
    let error = Broker::bind(([127, 0, 0, 1], 0).into(), limits).await.unwrap_err();
    assert!(!error.is_address_in_use() && error.to_string().contains("intake_messages"));
}

#[tokio::test]
async fn a_shutdown_delivers_what_was_sent_and_no_wills() {
    let broker = start().await;
    let mut subscriber = Client::subscribed(&broker, V5, "#", 2).await;
    let connect = Connect { will: Some(message("will", "down")), ..Connect::new(V311, "c") };
    let mut publisher = Client::connect(&broker, &connect).await;
    // More than the sockets hold, so most of it is still queued when the shutdown begins.
    let queued = message("a", vec![7; 32 << 10]).qos(1);
    publisher.publish_all(vec![queued.clone(); 500]).await;
    let last = message("a", "last").qos(2);
    publisher.send(&last.bytes(V311, 1)).await;

    let receive = async {
        for _ in 0..500 {
            assert!(subscriber.receive().await == queued);
        }
        assert_eq!(subscriber.receive().await, last);
        assert_eq!(subscriber.packet().await.map(|(first, body)| (first, body[0])), SHUT_DOWN);
        subscriber.closed().await;
    };
    tokio::join!(soon(broker.shutdown()), receive, publisher.closed());
}

const SHUT_DOWN: Option<(u8, u8)> = Some((DISCONNECT, 0x8b));

#[tokio::test]
async fn a_shutdown_does_not_wait_for_ever_for_a_stalled_client() {
    let broker = start_with(Limits { close_timeout: Duration::from_millis(50), ..limits() }).await;
    let mut stalled = Client::subscribed(&broker, V311, "a", 1).await;
    stalled.publish(&message("a", "never acknowledged").qos(1)).await;
    let mute = Client::socket(&broker, V311).await;
    soon(broker.shutdown()).await;
    stalled.closed().await;
    mute.closed().await;
}

#[tokio::test]
async fn a_dropped_broker_stops() {
    let broker = start().await;
    let client = Client::new(&broker, V5).await;
    drop(broker);
    assert_eq!(client.closed().await, Some(0x8b));
}
