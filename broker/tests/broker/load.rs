//! A large site's traffic. These tests count messages; the `load` example times them.

use rumqttc::{AsyncClient, Event, Incoming, MqttOptions, QoS};

use crate::client::Client;
use crate::packet::*;
use crate::{soon, start};

#[tokio::test]
async fn one_gateway_speaks_for_two_thousand_vehicles() {
    let broker = start().await;
    let mut gateway = Client::new(&broker, V311).await;
    let filters = |n| [format!("vehicle/{n}/command"), format!("vehicle/{n}/route/#")];
    let filters: Vec<_> = (0..2000).flat_map(filters).collect();
    assert_eq!(gateway.subscribe(&filters, 0).await, [0; 4000]);
    let mut base = Client::subscribed(&broker, V5, "vehicle/+/telemetry", 0).await;

    let each = |leaf| (0..2000).map(move |n| message(&format!("vehicle/{n}/{leaf}"), "x"));
    let telemetry = || each("telemetry").cycle().take(50_000);
    gateway.publish_all(telemetry()).await;
    assert!(base.drain().await.into_iter().eq(telemetry()));
    let orders = || each("route").chain(each("command"));
    base.publish_all(orders()).await;
    assert!(gateway.drain().await.into_iter().eq(orders()));
}

#[tokio::test]
async fn a_subscriber_that_stalls_through_100_000_qos_1_messages_loses_none() {
    let broker = start().await;
    let mut stalled = Client::subscribed(&broker, V311, "a/+", 1).await;
    let sent = || (0..100_000).map(|n| message("a/b", n.to_string()).qos(1));
    Client::new(&broker, V311).await.publish_all(sent()).await;
    assert!(stalled.drain().await.into_iter().eq(sent()));
}

#[tokio::test]
async fn clients_that_vanish_or_are_taken_over_during_bursts_cost_the_others_nothing() {
    let broker = start().await;
    let mut steady = Client::subscribed(&broker, V311, "a/+", 0).await;
    let mut publisher = Client::new(&broker, V311).await;
    let burst = vec![message("a/b", "x"); 300];
    let mut _replaced = None;
    for round in 0..100 {
        let mut vanishing = Client::subscribed(&broker, V5, "a/#", 0).await;
        let churn = async {
            let mut client = Client::connect(&broker, &Connect::new(V311, "again")).await;
            client.subscribe(&["#"], 0).await;
            vanishing.receive().await;
            vanishing.send(&message("b", "x").bytes(V5, 0).repeat(300)).await;
            drop(vanishing);
            client
        };
        _replaced = Some(tokio::join!(publisher.publish_all(burst.clone()), churn));
        assert!(steady.drain().await == burst, "round {round}");
    }
}

#[tokio::test]
async fn a_stock_client_gets_its_messages_back_at_every_qos() {
    let broker = start().await;
    let options = MqttOptions::new("stock", "127.0.0.1", broker.address().port());
    let (client, mut events) = AsyncClient::new(options, 10);
    client.subscribe("a/#", QoS::ExactlyOnce).await.unwrap();
    for qos in [QoS::AtMostOnce, QoS::AtLeastOnce, QoS::ExactlyOnce] {
        client.publish("a/b", qos, false, "x").await.unwrap();
        loop {
            if let Event::Incoming(Incoming::Publish(got)) = soon(events.poll()).await.unwrap() {
                break assert_eq!((got.qos, &got.payload[..]), (qos, &b"x"[..]));
            }
        }
    }
}
