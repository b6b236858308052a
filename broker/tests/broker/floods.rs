//! One user's share, and what is left for the others. These tests count; the `flood` example times.

use std::time::Duration;

use headland_broker::Limits;

use crate::client::Client;
use crate::packet::*;
use crate::station::{Station, farm};
use crate::{limits, start_with};

/// So slow that nothing passes after the burst, however long a busy machine takes over a test.
fn one_report_a_second() -> Limits {
    let mut limits = limits();
    limits.allowances.vehicle.bytes_per_s = 45;
    limits.allowances.anonymous.bytes_per_s = 45;
    limits
}

fn flood() -> Vec<u8> {
    message(&farm("vehicle/t1/telemetry"), "flood").bytes(V5, 0).repeat(1000)
}

/// How many other messages come first.
async fn count_before(client: &mut Client, wanted: &Message) -> usize {
    let mut count = 0;
    while client.receive().await != *wanted {
        count += 1;
    }
    count
}

#[tokio::test]
async fn a_flood_and_a_stalled_reader_stand_between_no_other_vehicle_and_its_stop() {
    let station = Station::with(one_report_a_second()).await;
    let (mut recovery, mut stalled) =
        (station.client(V5, "recovery").await, station.client(V5, "observer").await);
    let (mut t1, mut t2) = (station.client(V5, "t1").await, station.client(V5, "t2").await);
    stalled.subscribe(&["#"], 1).await;
    let bulk = message(&farm("vehicle/t9/route"), vec![0; 8 << 20]).qos(1);
    station.client(V5, "mission").await.publish_all(vec![bulk; 4]).await;
    recovery.subscribe(&[farm("vehicle/+/telemetry")], 0).await;
    t2.subscribe(&[farm("vehicle/t2/command")], 0).await;

    t1.send(&flood()).await;
    assert_eq!(recovery.receive().await.payload, "flood");
    let (danger, stop) = (farm("vehicle/t2/telemetry"), farm("vehicle/t2/command"));
    let (danger, stop) = (message(&danger, "danger"), message(&stop, "stop"));
    t2.send(&danger.bytes(V5, 0)).await;
    let ahead = count_before(&mut recovery, &danger).await;
    assert!(ahead < 100, "{ahead} of the 1,000 came first");
    recovery.publish(&stop).await;
    assert_eq!(t2.receive().await, stop);
}

#[tokio::test]
async fn without_credentials_a_flood_is_held_back_and_the_answers_to_it_are_not() {
    let broker = start_with(one_report_a_second()).await;
    let mut reader = Client::subscribed(&broker, V5, "#", 0).await;
    let (mut flooder, mut recovery) =
        (Client::new(&broker, V5).await, Client::new(&broker, V5).await);
    flooder.send(&flood()).await;
    assert_eq!(reader.receive().await.payload, "flood");
    let stop = message(&farm("vehicle/t2/command"), "stop");
    let answers = message(&farm("vehicle/t1/command"), "go").bytes(V5, 0).repeat(5000);
    recovery.send(&[answers, stop.bytes(V5, 0)].concat()).await;
    assert!((5000..5100).contains(&count_before(&mut reader, &stop).await));
}

#[tokio::test]
async fn a_vehicle_that_stays_above_its_rate_is_disconnected_and_its_old_reports_are_not_passed_on()
{
    let flood_timeout = Duration::from_millis(100);
    let station = Station::with(Limits { flood_timeout, ..one_report_a_second() }).await;
    let (mut t1, mut reader) = (station.client(V5, "t1").await, station.client(V5, "logger").await);
    reader.subscribe(&["#"], 0).await;
    t1.send(&flood()).await;
    assert_eq!(t1.closed().await, Some(0x96));
    let last = message(&farm("alarm/fleet/logger"), "last");
    reader.publish(&last).await;
    assert!(count_before(&mut reader, &last).await < 100);
}

#[tokio::test]
async fn a_gateway_of_two_thousand_vehicles_and_recovery_s_answers_pass_with_credentials() {
    let flood_timeout = Limits::default().flood_timeout;
    let station = Station::with(Limits { flood_timeout, ..limits() }).await;
    let (mut gateway, mut recovery) =
        (station.client(V311, "gateway").await, station.client(V311, "recovery").await);
    let each = |leaf| (0..2000).map(move |n| farm(&format!("vehicle/v{n}/{leaf}")));
    let filters = Vec::from_iter(each("command").chain(each("route")));
    assert_eq!(gateway.subscribe(&filters, 0).await, [0; 4000]);
    recovery.subscribe(&[farm("vehicle/+/telemetry")], 0).await;
    let burst = |leaf| each(leaf).cycle().take(10_000).map(|topic| message(&topic, "x"));
    gateway.publish_all(burst("telemetry")).await;
    recovery.publish_all(burst("command")).await;
    for (report, command) in burst("telemetry").zip(burst("command")) {
        assert_eq!((recovery.receive().await, gateway.receive().await), (report, command));
    }
}

#[tokio::test]
async fn a_vehicle_has_few_connections_few_subscriptions_and_small_packets() {
    let station = Station::start().await;
    let mut clients = Vec::new();
    for _ in 0..8 {
        clients.push(station.client(V5, "t1").await);
    }
    assert_eq!(station.knock(&station.connect(V5, "t1")).await, 0x89);
    station.client(V5, "t2").await;

    let mut client = clients.remove(0);
    let levels = ["headland", "v1", "farm", "vehicle", "t1"];
    let spelling = |n: usize| {
        let levels =
            levels.iter().enumerate().map(|(i, it)| if n >> i & 1 == 1 { "+" } else { it });
        format!("{}/command", Vec::from_iter(levels).join("/"))
    };
    let codes = client.subscribe(&Vec::from_iter((0..17).map(spelling)), 0).await;
    assert_eq!(codes, [&[0; 16][..], &[0x97]].concat());

    let report = |bytes| message(&farm("vehicle/t1/telemetry"), vec![0; bytes]).qos(1);
    client.publish(&report(64 * 1024)).await;
    client.send(&report(67 * 1024).bytes(V5, 1)).await;
    assert_eq!(client.closed().await, Some(0x95));
    station.client(V5, "t1").await;
}

#[tokio::test]
async fn a_full_broker_still_has_room_for_the_services_and_the_operator() {
    let full = Limits {
        connections: 1,
        subscriptions: 1,
        router_filters: 0,
        scanned_filters: 1,
        ..limits()
    };
    let station = Station::with(full).await;
    let mut observer = station.client(V5, "observer").await;
    assert_eq!(observer.subscribe(&["#", "+/#"], 0).await, [0, 0x97]);
    assert_eq!(station.knock(&station.connect(V5, "observer")).await, 0x89);
    for user in ["recovery", "operator"] {
        assert_eq!(station.client(V5, user).await.subscribe(&[farm("#")], 0).await, [0]);
    }
}
