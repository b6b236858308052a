//! Each role can do its job and nothing more, as a stock client sees it.

use std::collections::BTreeSet;

use rumqttc::{ConnectReturnCode, ConnectionError, Publish};

use crate::station::{Station, farm};
use crate::stock::Stock;

/// Every kind of topic, whether it is retained, and all who may publish on it.
const TOPICS: [(&str, bool, &str); 30] = [
    ("mission/status", true, "mission"),
    ("mission/plan", true, "mission"),
    ("mission/resend", false, SERVICES),
    ("simulation/script", true, "mission"),
    ("vehicle/t1/route", true, "mission"),
    ("vehicle/t3/route", true, "mission"),
    ("vehicle/t1/telemetry", false, "t1 pair gateway simulator bridge orchard sequencer"),
    ("vehicle/t2/fault", false, "t2 pair gateway simulator bridge"),
    ("vehicle/t10/telemetry", false, "gateway simulator bridge orchard sequencer"),
    ("vehicle/t1/readiness", false, "simulator bridge"),
    ("vehicle/t1/photo", false, "t1 pair gateway simulator bridge"),
    ("vehicle/t1/permit", false, "orchard sequencer"),
    ("vehicle/t1/progress", false, "supervisor"),
    ("vehicle/t1/clearance", false, "collision"),
    ("vehicle/t1/command", false, "recovery"),
    ("vehicle/t2/command", false, "recovery"),
    ("vehicle/t1/unit", false, "recovery"),
    ("alarm/basic/t1/speed", false, "supervisor bridge orchard sequencer"),
    ("alarm/unit/t1", false, "aggregator"),
    ("alarm/fleet/collision", false, RAISE_FLEET_ALARMS),
    ("notification", false, "notifier"),
    ("operator/board", true, "notifier"),
    ("operator/request", false, "operator console"),
    ("operator/offer", false, "operator console"),
    ("service/recovery/main/health", true, "recovery"),
    ("service/collision/main.2/handover", true, "collision"),
    ("service/supervisor/speed/health", true, "supervisor"),
    ("service/weather/main/health", true, "weather"),
    ("vehicle/t1/telemetry/more", false, ""),
    ("elsewhere", false, ""),
];
const RAISE_FLEET_ALARMS: &str =
    "aggregator bridge collision logger mission negotiator orchard sequencer webhook";
const SERVICES: &str = "aggregator bridge collision console logger mission negotiator notifier \
    orchard recovery sequencer simulator supervisor webhook weather";

fn publishers() -> impl Iterator<Item = &'static str> {
    SERVICES.split(' ').chain(["t1", "t2", "pair", "gateway", "operator", "north.operator"])
}

fn topics(heard: &[Publish]) -> BTreeSet<&str> {
    heard.iter().map(|it| it.topic.trim_start_matches("headland/v1/farm/")).collect()
}

async fn reader(station: &Station, user: &str) -> Stock {
    let mut reader = Stock::new(station, user).await;
    assert!(reader.subscribe("#").await);
    reader
}

/// A last message, on a topic that every user of the farm reads.
async fn finish(station: &Station, text: &str) {
    Stock::new(station, "mission").await.publish(&farm("mission/status"), text).await.unwrap();
}

async fn fill_every_topic(station: &Station) {
    for (topic, _, users) in TOPICS.into_iter().filter(|it| !it.2.is_empty()) {
        let mut client = Stock::new(station, users.split(' ').next().unwrap()).await;
        client.publish(&farm(topic), "x").await.unwrap();
    }
}

#[tokio::test]
async fn each_user_publishes_on_its_own_topics_and_no_others() {
    let station = Station::start().await;
    let mut witness = reader(&station, "observer").await;
    for user in publishers() {
        let mut client = Stock::new(&station, user).await;
        for (topic, ..) in TOPICS {
            client.publish(&farm(topic), user).await.unwrap();
        }
        finish(&station, "end").await;
        let own = TOPICS.iter().filter(|it| it.2.split(' ').any(|allowed| allowed == user));
        assert_eq!(
            topics(&witness.hear_until("end").await),
            own.map(|it| it.0).collect(),
            "{user}"
        );
    }
    let mut observer = Stock::new(&station, "observer").await;
    assert!(observer.publish(&farm("operator/request"), "x").await.is_err());
    finish(&station, "end").await;
    assert_eq!(witness.hear_until("end").await, []);
}

#[tokio::test]
async fn a_vehicle_reads_only_what_it_needs_live_or_retained_whatever_its_filter() {
    let station = Station::start().await;
    let mut live = reader(&station, "t1").await;
    fill_every_topic(&station).await;
    let (mut late, mut gateway) = (reader(&station, "t1").await, reader(&station, "gateway").await);
    finish(&station, "end").await;
    let own = ["mission/status", "vehicle/t1/route", "vehicle/t1/command"];
    assert_eq!(topics(&live.hear_until("end").await), own.into());
    assert_eq!(topics(&late.hear_until("end").await), [own[0], own[1]].into());
    assert_eq!(
        topics(&gateway.hear_until("end").await),
        [own[0], own[1], "vehicle/t3/route"].into()
    );
    for (filter, is_granted) in [
        ("vehicle/t1/#", true),
        ("vehicle/+/command", true),
        ("vehicle/t2/command", false),
        ("vehicle/t2/#", false),
        ("vehicle/+/telemetry", false),
        ("mission/plan", false),
    ] {
        assert_eq!(late.subscribe(&farm(filter)).await, is_granted, "{filter}");
    }
}

#[tokio::test]
async fn only_state_is_retained_and_never_a_command_or_a_request() {
    let station = Station::start().await;
    fill_every_topic(&station).await;
    Stock::new(&station, "t1").await.publish(&farm("vehicle/t1/route"), "").await.unwrap();
    let mut late = reader(&station, "operator").await;
    finish(&station, "end").await;
    let state = TOPICS.iter().filter(|it| it.1).map(|it| it.0);
    assert_eq!(topics(&late.hear_until("end").await), state.collect());
}

#[tokio::test]
async fn a_last_will_obeys_the_roles_and_leaves_no_command_behind() {
    let station = Station::start().await;
    for (user, topic) in [
        ("t1", "vehicle/t2/fault"),
        ("t1", "vehicle/t1/command"),
        ("observer", "operator/request"),
        ("operator", "service/recovery/main/health"),
        ("north.operator", "operator/request"),
    ] {
        let refusal = Stock::with_will(&station, user, Some(&farm(topic))).await.err();
        let code = ConnectReturnCode::NotAuthorized;
        assert!(matches!(refusal, Some(ConnectionError::ConnectionRefused(it)) if it == code));
    }
    let mut witness = reader(&station, "observer").await;
    for (user, topic) in [
        ("t1", "vehicle/t1/fault"),
        ("operator", "operator/request"),
        ("recovery", "vehicle/t1/command"),
        ("recovery", "service/recovery/main/health"),
    ] {
        drop(Stock::with_will(&station, user, Some(&farm(topic))).await.unwrap());
        assert_eq!(witness.hear_until("will").await, []);
    }
    let mut late = reader(&station, "observer").await;
    finish(&station, "end").await;
    assert_eq!(topics(&late.hear_until("end").await), ["service/recovery/main/health"].into());
}

#[tokio::test]
async fn a_site_sees_nothing_of_another() {
    let station = Station::start().await;
    let mut ours = reader(&station, "observer").await;
    fill_every_topic(&station).await;
    let mut theirs = reader(&station, "north.operator").await;
    assert!(!theirs.subscribe(&farm("#")).await);
    finish(&station, "live").await;
    theirs.publish("headland/v1/north/operator/request", "theirs").await.unwrap();
    assert_eq!(theirs.hear_until("theirs").await, []);
    finish(&station, "end").await;
    assert!(ours.hear_until("end").await.iter().all(|it| it.payload != "theirs"));
}
