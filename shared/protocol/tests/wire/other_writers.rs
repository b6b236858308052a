//! Bytes as Python's `cbor2.dumps` writes them.

use headland_protocol::{
    Action, Command, Fault, Go, Message, Request, RequestAction, Severity, Topic,
};

use crate::samples::{t1, telemetry};

/// [`telemetry`], with an integer for `heading_deg`, and `"maker": {"x": [1, None]}`.
const TELEMETRY: &str = "\
    ab6774696d655f6d731a0001e240636c6174fb404428378ab0c88a636c6f6efbc00bdfc9ff92f2b66b68656164\
    696e675f646567185a6973706565645f6d7073fb3ff8000000000000657374617465666d6f76696e6765726f75\
    74656272316373657107636669786972746b2d66697865646873656374696f6e7383000102656d616b6572a161\
    788201f6";

/// With `canonical=True`: sorted keys, and `speed_mps` as a half float.
const CANONICAL: &str = "\
    ab636669786972746b2d6669786564636c6174fb404428378ab0c88a636c6f6efbc00bdfc9ff92f2b663736571\
    07656d616b6572a161788201f665726f757465627231657374617465666d6f76696e676774696d655f6d731a00\
    01e2406873656374696f6e73830001026973706565645f6d7073f93e006b68656164696e675f646567185a";

/// With `indefinite_containers=True`.
const INDEFINITE: &str = "\
    bf6774696d655f6d731a0001e240636c6174fb404428378ab0c88a636c6f6efbc00bdfc9ff92f2b66b68656164\
    696e675f646567185a6973706565645f6d7073fb3ff8000000000000657374617465666d6f76696e6765726f75\
    74656272316373657107636669786972746b2d66697865646873656374696f6e739f000102ff656d616b6572bf\
    61789f01f6ffffff";

/// `{"id": "a", "action": "resume", "vehicle": None, "lifts": ["h1"]}`
const REQUEST: &str = "\
    a4626964616166616374696f6e66726573756d656776656869636c65f6656c6966747381626831";

/// `{"time_ms": 1500.7, "code": "acme-17", "active": True}`
const FAULT: &str = "\
    a36774696d655f6d73fb409772cccccccccd64636f64656761636d652d313766616374697665f5";

/// Only the required keys, with the `severity` "major".
const ALARM: &str = "\
    a7626964616164636f64656761636d652d313766616374697665f5687365766572697479656d616a6f72687665\
    6869636c6573816274316774696d655f6d7301647465787460";

/// A `go` with the keys `seq`, `action`, `route`, `until_m`, `valid_until_ms` and `reason`.
const GO: &str = "\
    a6637365710966616374696f6e62676f65726f75746562723167756e74696c5f6dfb402899999999999a6e7661\
    6c69645f756e74696c5f6d7319138866726561736f6e65636c656172";

fn bytes(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

fn read(topic: Topic, hex: &str) -> Message {
    Message::decode(topic, &bytes(hex)).unwrap()
}

#[test]
fn telemetry_is_the_same_in_every_encoding() {
    for hex in [TELEMETRY, CANONICAL, INDEFINITE] {
        assert_eq!(read(Topic::Telemetry(t1()), hex), Message::Telemetry(t1(), telemetry()));
    }
}

#[test]
fn none_is_the_same_as_an_absent_key() {
    let resume = Request::new("a".into(), RequestAction::Resume, None);
    let expected = Request { lifts: Some(vec!["h1".into()]), ..resume };
    assert_eq!(read(Topic::Request, REQUEST), Message::Request(expected));
}

#[test]
fn a_time_may_be_a_float_and_a_code_the_makers_own() {
    let code = "acme-17".into();
    let expected = Fault { time_ms: 1500, code, active: true, repaired: None, text: None };
    assert_eq!(read(Topic::Fault(t1()), FAULT), Message::Fault(t1(), expected));
}

#[test]
fn an_unknown_severity_counts_as_a_warning() {
    assert_eq!(read(Topic::UnitAlarm(t1()), ALARM).alarm().unwrap().severity, Severity::Warning);
}

#[test]
fn a_go_is_the_same_flat_map_on_both_sides() {
    let go = Go {
        route: "r1".into(),
        until_m: 12.3,
        valid_until_ms: 5000,
        max_speed_mps: None,
        implement_off: false,
    };
    let (action, reason) = (Action::Go(go), "clear".into());
    let command = Command { seq: 9, action, reason, restarts: None, pressure_pct: None };
    let message = Message::Command(t1(), command);
    assert_eq!(crate::samples::value_of(&message), serde_cbor::from_slice(&bytes(GO)).unwrap());
    assert_eq!(read(message.topic(), GO), message);
}
