//! Robots that do not do as they are told, or have something to say.

use headland_bridge::{Incoming, Role};
use headland_protocol::{VehicleState, Verdict};
use serde_json::json;

use crate::robot::{GO, Wish, Yard};

#[test]
fn an_instant_action_that_is_ignored_is_sent_again_and_raises_an_alarm_until_it_is_done() {
    for (action, wish) in
        [("startPause", Wish::Pause), ("cancelOrder", Wish::Stop), ("stopPause", GO)]
    {
        let mut yard = Yard::lane();
        yard.run(GO, 3.0);
        yard.robot.ignores = vec![action];
        yard.run(Wish::Pause, 0.5);
        yard.run(wish, 5.0);
        assert!(yard.count(action) > 5 && yard.bench.stands("command-ignored"), "{action}");
        assert!(yard.bench.alarms["command-ignored"].text.contains(action));
        yard.robot.ignores.clear();
        yard.run(wish, 2.5);
        assert!(!yard.bench.stands("command-ignored"), "{action}");
    }
}

#[test]
fn a_refused_order_raises_an_alarm_with_the_robots_reason() {
    let mut yard = Yard::lane();
    yard.robot.ignores = vec!["order"];
    let error = json!({"errorType": "orderError", "errorLevel": "WARNING", "errorHint": "no map"});
    yard.robot.says = json!({"errors": [error]});
    yard.run(GO, 8.0);
    assert!(yard.bench.alarms["route-rejected"].text.ends_with("orderError: no map"));
    yard.robot.ignores.clear();
    yard.run(GO, 4.0);
    assert!(!yard.bench.stands("route-rejected") && yard.robot.driven_m > 0.5);
}

#[test]
fn a_robot_far_from_its_route_gets_no_order() {
    let mut yard = Yard::lane();
    yard.robot.pose.at.y = 5.0;
    yard.run(GO, 3.0);
    assert!(yard.robot.orders.is_empty() && yard.bench.stands("route-rejected"));
}

#[test]
fn a_robot_that_reboots_waits_for_a_stop_and_a_resume_even_if_the_bridge_restarts_too() {
    for restarts in [false, true] {
        let mut yard = Yard::lane();
        yard.run(GO, 8.0);
        yard.robot.reboot();
        if restarts {
            yard.bench.restart(Role::Command);
        }
        yard.run(GO, 10.0);
        assert!(yard.robot.orders.is_empty() && yard.bench.stands("vehicle-rebooted"));
        yard.run(Wish::Stop, 1.0);
        yard.run(GO, 26.0);
        assert!(
            !yard.bench.stands("vehicle-rebooted") && (yard.robot.driven_m - 30.0).abs() < 0.01
        );
    }
}

#[test]
fn a_pause_by_somebody_at_the_robot_is_lifted_only_through_the_operators_stop() {
    let mut yard = Yard::lane();
    yard.run(GO, 4.0);
    yard.robot.is_paused = true;
    for wish in [GO, Wish::Pause, GO] {
        yard.run(wish, 3.0);
    }
    yard.bench.restart(Role::Command);
    yard.run(GO, 3.0);
    assert!(yard.count("stopPause") == 0 && yard.bench.stands("paused-on-board"));
    yard.run(Wish::Stop, 1.0);
    yard.run(GO, 2.0);
    assert!(yard.robot.speed_mps > 0.0 && !yard.bench.stands("paused-on-board"));
}

#[test]
fn a_robot_under_manual_control_is_left_alone_and_gets_a_new_order_afterwards() {
    let mut yard = Yard::lane();
    yard.run(GO, 4.0);
    yard.robot.says = json!({"operatingMode": "MANUAL"});
    yard.run(GO, 0.5);
    yard.robot.heard.clear();
    let orders = yard.robot.orders.len();
    yard.run(GO, 1.0);
    yard.run(Wish::Pause, 5.0);
    assert_eq!((yard.bench.last().state, yard.robot.orders.len()), (VehicleState::Manual, orders));
    assert_eq!(yard.count("stateRequest"), yard.robot.heard.len());
    yard.robot.says = json!({});
    yard.run(GO, 3.0);
    assert!(yard.count("cancelOrder") == 1 && yard.robot.speed_mps > 0.0);
}

#[test]
fn errors_an_emergency_stop_and_a_broken_connection_come_back_and_end() {
    let mut yard = Yard::lane();
    let error = json!({"errorType": "tankLow", "errorLevel": "WARNING", "errorDescription": "5 l"});
    yard.robot.says = json!({"errors": [error], "safetyState": {"eStop": "MANUAL"}});
    yard.run(Wish::Pause, 1.5);
    assert_eq!(yard.bench.faults["tankLow"].text.as_deref(), Some("tankLow: 5 l"));
    assert!(yard.bench.faults["unit-not-moving"].active);
    assert_eq!(
        (yard.bench.last().state, yard.bench.last().battery_pct),
        (VehicleState::Disabled, Some(80.0))
    );
    assert_eq!(yard.bench.finding("mode").verdict, Verdict::Fail);
    yard.tell("connection", &json!({"connectionState": "CONNECTIONBROKEN"}));
    assert!(yard.bench.stands("robot-disconnected"));
    yard.robot.says = json!({});
    yard.run(Wish::Pause, 1.0);
    assert!(
        yard.bench.faults.values().all(|it| !it.active) && !yard.bench.stands("robot-disconnected")
    );
}

#[test]
fn a_robot_that_reports_seldom_is_asked_and_no_position_is_ever_made_up() {
    let mut yard = Yard::lane();
    yard.run(Wish::Pause, 5.0);
    assert!(yard.bench.reports.windows(2).all(|it| it[1].time_ms - it[0].time_ms <= 500));
    assert_eq!(yard.bench.finding("position").verdict, Verdict::Warn);
    yard.robot.ignores = vec!["stateRequest"];
    let reports = yard.bench.reports.len();
    yard.run(Wish::Pause, 5.0);
    let finding = yard.bench.finding("position");
    assert!(yard.bench.reports.len() == reports && finding.verdict == Verdict::Fail);
    assert!(finding.remedy.as_ref().unwrap().contains("visualization"));
}

#[test]
fn visualization_gives_positions_and_a_speed_but_not_late_lost_or_on_another_map() {
    let mut yard = Yard::lane();
    yard.robot.says = json!({"driving": true, "timestamp": "2026-05-01T12:00:00Z"});
    yard.run(Wish::Pause, 0.1);
    for (second, x, map, is_localized, is_taken) in [
        (1, 2.0, "field", true, true),
        (0, 1.0, "field", true, false),
        (2, 4.0, "field", false, false),
        (3, 6.0, "barn", true, false),
        (4, 8.0, "field", true, true),
    ] {
        let reports = yard.bench.reports.len();
        let position = json!({"x": x, "y": 0, "theta": 0, "mapId": map, "localized": is_localized});
        let timestamp = format!("2026-05-01T12:00:0{second}.00Z");
        yard.bench.wait_ms(100);
        yard.tell(
            "visualization",
            &json!({"timestamp": timestamp, "mobileRobotPosition": position}),
        );
        assert_eq!(yard.bench.reports.len() - reports, usize::from(is_taken), "{second}");
        assert_eq!(yard.bench.last().speed_mps, 2.0);
        assert_eq!(yard.bench.stands("poor-position"), matches!(second, 2 | 3));
    }
}

#[test]
fn garbage_is_counted_and_a_retained_state_is_not_believed() {
    let mut yard = Yard::lane();
    let (topic, payload) = ("uagv/v2/acme/r1/state".into(), yard.robot.state().to_string().into());
    yard.bench.arrive(Incoming::Message { topic, payload, is_retained: true });
    yard.tell("visualization", &json!("here"));
    yard.tell("state", &json!({"headerId": 1}));
    yard.bench.wait_ms(1100);
    assert!(yard.bench.reports.is_empty() && yard.bench.readiness.garbage == 2);
    assert!(yard.bench.finding("state").text.contains("missing field"));
}

#[test]
fn a_check_asks_for_states_and_for_nothing_else() {
    let mut yard = Yard::lane();
    yard.bench.restart(Role::Check);
    for wish in [GO, Wish::Stop] {
        yard.run(wish, 2.0);
    }
    assert!(yard.robot.orders.is_empty() && yard.count("stateRequest") == yard.robot.heard.len());
    assert!(yard.bench.readiness.findings.iter().all(|it| it.verdict <= Verdict::Warn));
}
