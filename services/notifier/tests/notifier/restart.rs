use headland_notifier::Policy;
use headland_protocol::{Alarm, Message, Notification, RequestAction};
use headland_service::{Duration, Input, Instant, Outbox};

use crate::rig::{Rig, acknowledge, alarm, notifier};

#[test]
fn of_forty_alarms_none_is_announced_anew_acknowledgements_hold_and_the_ended_are_closed() {
    let mut rig = Rig::new(Policy::default());
    for vehicle in (0..40).map(|number| format!("t{number}")) {
        rig.raise(alarm(&vehicle, "wrong-speed", &vehicle));
    }
    let request = Message::Request(acknowledge("1", Some("t7")));
    assert_eq!(rig.wait(1.0).say(request.clone()).wait(0.3).told().len(), 1);
    let before = rig.board.notices.clone();
    rig.world.crash(&notifier());
    rig.clear("t3").wait(5.0);
    rig.world.set_clock_offset(&notifier(), Duration::from_secs(86_400));
    rig.world.restart(&notifier()).unwrap();
    assert!(rig.wait(60.0).told().is_empty());
    let marks = |all: &[Notification]| {
        let others = all.iter().filter(|it| it.vehicles[0].as_str() != "t3");
        others.map(|it| (it.id.clone(), it.acknowledged)).collect::<Vec<_>>()
    };
    assert_eq!((rig.board.notices.len(), marks(&rig.board.notices)), (39, marks(&before)));
    assert!(rig.board.notices[38].acknowledged);
    let told = rig.raise(alarm("x", "pto-error", "t7")).wait(1.0).say(request).wait(1.0).told();
    assert_eq!(told, ["t7 warning"]);
}

#[test]
fn an_alarm_without_a_source_outlives_a_restart_only_if_it_is_repeated() {
    let mut rig = Rig::new(Policy::default());
    for vehicle in ["t1", "t2"] {
        rig.raise(Alarm { source: None, ..alarm(vehicle, vehicle, vehicle) });
    }
    rig.wait(1.0).told();
    rig.standing.remove(&"t2".into());
    rig.world.restart(&notifier()).unwrap();
    assert_eq!(rig.wait(60.0).told(), ["t2 ended"]);
}

#[test]
fn a_state_of_each_version_is_read() {
    let states =
        [include_str!("../stored/notifier-1.json"), include_str!("../stored/notifier-2.json")];
    for stored in states {
        let mut service =
            headland_notifier::blueprint(Policy::default()).build(1, Some(stored.into())).unwrap();
        let mut out = Outbox::default();
        let ended = Alarm { active: false, time_ms: 9000, ..alarm("a", "wrong-speed", "t1") };
        let ended = Message::FleetAlarm("any".to_owned(), ended);
        service.handle(Instant::ZERO, Input::Message(&ended), &mut out);
        service.handle(Instant::ZERO + Duration::from_secs(10), Input::Deadline, &mut out);
        let told: Vec<_> = out.take_messages().collect();
        let [Message::Notification(notice), Message::Board(_)] = &told[..] else {
            panic!("{told:?}")
        };
        assert_eq!((notice.id.as_str(), notice.active, notice.acknowledged), ("n", false, true));
    }
}

#[test]
fn what_was_acknowledged_while_it_was_withheld_is_not_told_after_a_restart() {
    let mut rig = Rig::new(Policy::default());
    rig.set_policy("quiet").raise(alarm("a", "ram-storage", "t1")).wait(1.0);
    let id = rig.board.withheld[0].id.clone();
    rig.ask(RequestAction::Acknowledge, |it| it.notification = Some(id)).wait(1.0);
    rig.world.restart(&notifier()).unwrap();
    assert!(rig.wait(400.0).told().is_empty() && rig.board.withheld[0].acknowledged);
}
