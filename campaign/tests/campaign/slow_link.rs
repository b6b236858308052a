//! Collision and recovery can disagree on how often a vehicle reports.

use headland_protocol::{Action, Message, Obeys, Policy, Request, RequestAction, ServiceId, Site};
use headland_runtime::{Network, World};
use headland_service::{Duration, Instant, seconds};
use headland_simulator::Options;

use crate::judging::crossing;
use crate::station;

const CUT_S: f64 = 11.0;

/// Brings recovery one report a second, and from `CUT_S` on no clearance.
struct Thin;

impl Network for Thin {
    fn deliver(
        &mut self,
        now: Instant,
        _: Option<&ServiceId>,
        to: &ServiceId,
        message: &Message,
        delays: &mut Vec<Duration>,
    ) {
        let is_lost = match message {
            _ if to.name.as_str() != "recovery" => false,
            Message::Telemetry(_, report) => report.time_ms % 1000 >= 250,
            Message::Clearance(..) => now.since_s(Instant::ZERO) >= CUT_S,
            _ => false,
        };
        delays.extend((!is_lost).then_some(Duration::from_millis(1)));
    }
}

#[test]
fn a_vehicle_that_only_pauses_is_paused_within_the_silence_limit_however_slow_its_link_seems() {
    let mut world = World::new(1, Site::default());
    world.set_network(Box::new(Thin));
    for blueprint in station(crossing(Obeys::Pause, Policy::RightOfWay), Options::default()) {
        world.add(blueprint).unwrap();
    }
    world.run_until(Instant::ZERO + seconds(0.5), &mut |_, _| {});
    world.publish(Message::Request(Request::new("go".into(), RequestAction::Start, None)));
    let mut last_go_s = 0.0;
    world.run_until(Instant::ZERO + seconds(CUT_S + 5.0), &mut |now, message| {
        if matches!(message, Message::Command(_, it) if matches!(it.action, Action::Go(_))) {
            last_go_s = now.since_s(Instant::ZERO);
        }
    });
    assert!((CUT_S..CUT_S + 1.0).contains(&last_go_s), "{last_go_s}");
}
