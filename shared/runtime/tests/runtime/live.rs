//! A service on a real broker.

use headland_protocol::{Filter, MAX_LARGE_PAYLOAD_BYTES, Message, Packet, Site};
use headland_runtime::{Client, Running};
use rumqttc::{AsyncClient, MqttOptions, QoS};

use crate::probe::*;
use crate::site::{LiveSite, soon, until};

const ORDERS: &[Filter] = &[Filter::Requests];

#[tokio::test]
async fn a_service_gets_retained_messages_then_live_ones_and_its_deadlines_by_the_calendar() {
    let mut site = LiveSite::start().await;
    site.publish(&route("t1", 2));
    site.hear("t1").await;
    let _probe = site.probe(&[Filter::Routes, Filter::Requests], None).await;
    site.publish(&note("wake 30"));
    until(|| site.diary.has("deadline")).await;
    let (times, met): (Vec<_>, Vec<_>) = site.diary.take_timed().into_iter().unzip();
    assert_eq!(met, ["connected", "retained t1", "wake 30", "deadline"]);
    assert!((times[3] - times[2]).as_millis() >= 30);
    assert!(times[0] > at(1_600_000_000_000), "after the year 2020");
}

#[tokio::test]
async fn a_service_waits_for_a_broker_and_subscribes_again_when_it_restarts() {
    let mut site = LiveSite::start().await;
    site.cut();
    let probe =
        Running::start(site.diary.probe(ORDERS), &site.url, &Site::default(), None).unwrap();
    assert!(Client::connect(&site.url, Vec::new()).await.is_err());
    for _ in 0..2 {
        site.restart_broker().await;
        site.hear("probe up").await;
        site.publish(&note("say here"));
        site.hear("here").await;
    }
    soon(probe.connected()).await;
}

#[tokio::test]
async fn what_is_said_during_an_outage_is_never_sent() {
    let mut site = LiveSite::start().await;
    let _probe = site.probe(ORDERS, None).await;
    let gate = site.diary.gate.clone().lock_owned().await;
    site.publish(&note("wait stale"));
    site.publish(&note("say stale"));
    site.hear("say stale").await;
    until(|| site.diary.has("wait stale")).await;
    site.cut();
    site.hear("probe down").await;
    drop(gate);
    site.mend();
    let mut heard = site.hear("probe up").await;
    site.publish(&note("say fresh"));
    heard.extend(site.hear("fresh").await);
    assert!(!heard.contains(&"stale".to_owned()), "{heard:?}");
}

#[tokio::test]
async fn a_hung_service_falls_silent_and_holds_up_no_other() {
    let mut site = LiveSite::start().await;
    let _probe = site.probe(ORDERS, None).await;
    let gate = site.diary.gate.clone().lock_owned().await;
    site.publish(&note("wait back"));
    until(|| site.diary.has("wait back")).await;
    let other = Diary::default().named(headland_protocol::ServiceId::only("other"), &[]);
    let _other = Running::start(other, &site.url, &Site::default(), None).unwrap();
    // The first second is for a heartbeat that was already on its way.
    site.hear("other up").await;
    site.hear("other up").await;
    for _ in 0..2 {
        assert_eq!(site.hear("other up").await, ["other up"]);
    }
    drop(gate);
    site.hear("probe up").await;
}

#[tokio::test]
async fn a_panic_is_reported_and_leaves_the_will_retained() {
    let mut site = LiveSite::start().await;
    let mut probe = site.probe(ORDERS, None).await;
    site.publish(&note("panic"));
    assert_eq!(soon(probe.failed()).await.to_string(), "the service probe has failed: as ordered");
    site.hear("probe down").await;
    let mut late = Client::connect(&site.url, vec!["#".to_owned()]).await.unwrap();
    let will = Packet { retained: true, ..health(false).to_packet(&Site::default()) };
    assert_eq!(soon(late.recv()).await, will);
    soon(probe.stop()).await;
}

#[tokio::test]
async fn a_dropped_service_fires_its_will_and_gets_no_shutdown() {
    let mut site = LiveSite::start().await;
    drop(site.probe(&[], None).await);
    site.hear("probe down").await;
    assert!(!site.diary.has("shutdown"));
}

#[tokio::test]
async fn a_burst_of_routes_larger_than_any_queue_arrives_whole_and_in_order() {
    let mut site = LiveSite::start().await;
    let _probe = site.probe(&[Filter::Requests, Filter::Routes], None).await;
    site.publish(&note("routes 20000"));
    let expected = || (0..20_000).map(|n| format!("t{n}"));
    let is_route = |name: &String| name.starts_with('t');
    assert!(site.hear("t19999").await.into_iter().filter(is_route).eq(expected()));
    until(|| site.diary.has("t19999")).await;
    assert!(site.diary.take().into_iter().filter(is_route).eq(expected()));
}

#[tokio::test]
async fn a_route_near_the_limit_passes_and_one_above_it_costs_no_connection() {
    let mut site = LiveSite::start().await;
    let _probe = site.probe(&[Filter::Requests, Filter::Routes], None).await;
    let (large, too_large) = (100_000, 140_000);
    assert!(route("long", large).encode().len() > MAX_LARGE_PAYLOAD_BYTES * 3 / 4);
    site.publish(&note(&format!("route {too_large}")));
    site.publish(&note(&format!("route {large}")));
    assert!(site.next(|it| name(it) == "long").await.pop() == Some(route("long", large)));
    until(|| site.diary.has("long")).await;
    assert_eq!(site.diary.take().iter().filter(|entry| *entry == "connected").count(), 1);
}

#[tokio::test]
async fn a_bad_payload_is_counted_in_the_health() {
    let mut site = LiveSite::start().await;
    let _probe = site.probe(ORDERS, None).await;
    let port = site.url.to_string().rsplit(':').next().unwrap().parse().unwrap();
    let (stranger, mut events) = AsyncClient::new(MqttOptions::new("s", "127.0.0.1", port), 1);
    tokio::spawn(async move { while events.poll().await.is_ok() {} });
    let Packet { topic, payload, .. } = raw("operator/request", b"no CBOR");
    stranger.publish(topic, QoS::AtLeastOnce, false, payload).await.unwrap();
    site.next(|it| matches!(it, Message::Health(_, health) if health.dropped == 1)).await;
    assert_eq!(site.diary.take(), ["connected"]);
}

#[tokio::test]
async fn a_subscriber_to_everything_gets_one_packet_for_each_message() {
    let mut site = LiveSite::start().await;
    let _probe = site.probe(&[Filter::Requests, Filter::Everything], None).await;
    site.publish(&note("a"));
    site.publish(&route("t1", 2));
    until(|| site.diary.has("packet vehicle/t1/route")).await;
    let mut met = site.diary.take();
    met.retain(|entry| !entry.ends_with("health"));
    assert_eq!(met, ["connected", "packet operator/request", "packet vehicle/t1/route"]);
}

#[tokio::test]
async fn a_service_that_falls_too_far_behind_loses_its_connection_and_is_told_so() {
    let mut site = LiveSite::start().await;
    let _probe = site.probe(&[Filter::Requests, Filter::Routes], None).await;
    let gate = site.diary.gate.clone().lock_owned().await;
    site.publish(&note("wait back"));
    until(|| site.diary.has("wait back")).await;
    // Six rounds fit in the inbox, and the seventh does not.
    for round in 1..=7 {
        site.publish(&route("t1", 2));
        (0..10_000).for_each(|_| site.publish(&note("flood")));
        if round < 7 {
            site.publish(&note("end"));
            assert!(!site.hear("end").await.contains(&"probe down".to_owned()));
        }
    }
    site.hear("probe down").await;
    drop(gate);
    until(|| site.diary.has("retained t1")).await;
    assert!(site.diary.take().ends_with(&["flood", "connected", "retained t1"].map(String::from)));
}
