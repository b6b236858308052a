//! The names of topics, and how each is published.

use headland_protocol::{Packet, Site, Topic};

use crate::samples;

/// Each with its QoS, and whether it is retained.
const TOPICS: [(&str, u8, bool); 24] = [
    ("mission/status", 1, true),
    ("mission/plan", 1, true),
    ("mission/resend", 1, false),
    ("vehicle/t1/route", 1, true),
    ("simulation/script", 1, true),
    ("vehicle/t1/telemetry", 0, false),
    ("vehicle/t1/fault", 1, false),
    ("vehicle/t1/progress", 0, false),
    ("vehicle/t1/command", 0, false),
    ("vehicle/t1/clearance", 0, false),
    ("vehicle/t1/unit", 0, false),
    ("alarm/basic/t1/speed", 1, false),
    ("alarm/unit/t1", 1, false),
    ("alarm/fleet/collision/t1", 1, false),
    ("notification", 1, false),
    ("operator/board", 1, true),
    ("operator/request", 1, false),
    ("service/supervisor/speed/health", 1, true),
    ("service/supervisor/speed.2/health", 1, true),
    ("service/recovery/main/handover", 1, true),
    ("vehicle/t1/readiness", 0, false),
    ("operator/offer", 1, false),
    ("vehicle/t1/proposal", 1, false),
    ("vehicle/t1/permit", 0, false),
];

fn matches(filter: &str, topic: &str) -> bool {
    let mut levels = topic.split('/');
    for wanted in filter.split('/') {
        match (wanted, levels.next()) {
            ("#", _) => return true,
            (wanted, Some(level)) if wanted == "+" || wanted == level => {}
            _ => return false,
        }
    }
    levels.next().is_none()
}

#[test]
fn every_topic_has_its_name_its_qos_and_its_retain_flag() {
    let mut topics: Vec<_> = samples::all().iter().map(|message| message.topic()).collect();
    // The AsyncAPI document holds the channels to their names.
    topics.retain(|topic| !matches!(topic, Topic::Channel(..)));
    topics.dedup();
    assert_eq!(topics.len(), TOPICS.len());
    for (topic, (name, qos, is_retained)) in topics.into_iter().zip(TOPICS) {
        assert_eq!(
            (&*topic.to_string(), topic.qos(), topic.is_retained()),
            (name, qos, is_retained)
        );
        assert_eq!(Topic::parse(name), Some(topic));
    }
}

#[test]
fn a_topics_filter_matches_it_and_no_other_kind() {
    for (name, ..) in TOPICS {
        let filter = Topic::parse(name).unwrap().filter().to_string();
        let matched = TOPICS.iter().map(|it| it.0).filter(|other| matches(&filter, other));
        let kind = |name: &str| name.replace("speed.2", "speed");
        let alike = TOPICS.iter().map(|it| it.0).filter(|other| kind(other) == kind(name));
        assert_eq!(Vec::from_iter(matched), Vec::from_iter(alike));
    }
}

#[test]
fn a_near_miss_is_no_topic() {
    let long = format!("vehicle/{}/route", "t".repeat(65));
    let misses = "/ mission mission/status/ /mission/status Mission/status vehicle//route \
                  vehicle/+/route vehicle/t.1/route vehicle/tñ/route alarm/fleet alarm/basic/t1";
    for name in misses.split(' ').chain(["", &long]) {
        assert_eq!(Topic::parse(name), None, "{name}");
    }
}

#[test]
fn a_site_opens_only_its_own_packets() {
    let (farm, other) = (Site::default(), Site("farm2".parse().unwrap()));
    let packet = samples::route(2).to_packet(&other);
    assert_eq!(packet.topic, "headland/v1/farm2/vehicle/t1/route");
    assert_eq!((packet.open(&farm), Site::of(&packet.topic)), (None, Some(other)));
}

#[test]
fn an_empty_payload_clears_a_retained_topic_and_is_wrong_on_any_other() {
    let site = Site::default();
    for (name, _, is_retained) in TOPICS {
        let opened =
            Packet { topic: site.path(name), payload: vec![], retained: false }.open(&site);
        assert_eq!(opened.map(|read| read.is_err()), (!is_retained).then_some(true), "{name}");
    }
}
