use headland_notifier::Policy;
use headland_protocol::{Alarm, Message};
use headland_service::{Duration, Input, Instant, Outbox};

use crate::rig::{Rig, acknowledge, alarm, notifier};

#[test]
fn of_forty_alarms_none_is_announced_anew_acknowledgements_hold_and_the_ended_are_closed() {
    let mut rig = Rig::new(Policy::default());
    for vehicle in (0..40).map(|number| format!("t{number}")) {
        rig.raise(alarm(&vehicle, "wrong-speed", &vehicle));
    }
    let request = Message::Request(acknowledge("1", Some("t7")));
    assert_eq!(rig.say(request.clone()).wait(0.3).told().len(), 41);
    rig.world.crash(&notifier());
    rig.clear("t3").wait(5.0);
    rig.world.set_clock_offset(&notifier(), Duration::from_secs(86_400));
    rig.world.restart(&notifier()).unwrap();
    assert_eq!(rig.wait(60.0).told(), ["t3 ended"]);
    assert_eq!(rig.raise(alarm("x", "pto-error", "t7")).say(request).told(), ["t7 warning"]);
    assert_eq!(rig.clear("t7").wait(3.0).told(), ["t7 ended seen"]);
}

#[test]
fn an_alarm_without_a_source_outlives_a_restart_only_if_it_is_repeated() {
    let mut rig = Rig::new(Policy::default());
    for vehicle in ["t1", "t2"] {
        rig.raise(Alarm { source: None, ..alarm(vehicle, "odd", vehicle) });
    }
    rig.wait(1.0).told();
    rig.standing.remove(&"t2".into());
    rig.world.restart(&notifier()).unwrap();
    assert_eq!(rig.wait(60.0).told(), ["t2 ended"]);
}

#[test]
fn a_state_of_version_1_is_read() {
    let stored = include_str!("../stored/notifier-1.json").to_owned();
    let mut service =
        headland_notifier::blueprint(Policy::default()).build(1, Some(stored)).unwrap();
    let mut out = Outbox::default();
    let ended = Alarm { active: false, time_ms: 9000, ..alarm("a", "wrong-speed", "t1") };
    let ended = Message::FleetAlarm("any".to_owned(), ended);
    service.handle(Instant::ZERO, Input::Message(&ended), &mut out);
    service.handle(Instant::ZERO + Duration::from_secs(2), Input::Deadline, &mut out);
    let told: Vec<_> = out.take_messages().collect();
    let [Message::Notification(notice)] = &told[..] else { panic!("{told:?}") };
    assert_eq!((notice.id.as_str(), notice.active, notice.acknowledged), ("n", false, true));
}
