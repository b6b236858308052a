//! One message of every kind, with every optional key set, and ways to edit their bytes.

use headland_geometry::LatLon;
use headland_protocol::*;

pub const HERE: LatLon = LatLon { lat: 40.314195, lon: -3.484272 };

pub fn t1() -> VehicleId {
    "t1".parse().unwrap()
}

pub fn all() -> Vec<Message> {
    let request = Request {
        lifts: Some(vec!["h1".into()]),
        notification: Some("n1".into()),
        for_s: Some(600.0),
        policy: Some("quiet".into()),
        by: Some("night-shift".into()),
        ..Request::new("q1".into(), RequestAction::Resume, Some(t1()))
    };
    let replica =
        Some(Replica { life: "l1".into(), duty: Duty::Active, rank: 1, term: 2, beat: 7 });
    let storage_error = Some("full".into());
    let health = Health { up: true, stopped: true, dropped: 3, storage_error, replica };
    let handover = Handover { life: "l1".into(), term: 2, state: Some("{}".into()) };
    let (check, text, remedy) = ("failsafe".into(), "off".into(), Some("set it".into()));
    let findings = vec![Finding { check, verdict: Verdict::Fail, text, remedy }];
    let Message::Route(_, route) = route(2) else { unreachable!() };
    let proposal = Proposal {
        mission: "m1".into(),
        replaces: Some("r0".into()),
        route: Some(route.clone()),
        has_more: true,
    };
    let permit = Permit {
        hold: Some(Hold { id: None, reason: "obstacle".into(), text: "something is ahead".into() }),
        until_m: Some(9.0),
        max_speed_mps: Some(0.5),
        implement_off: true,
        ..Permit::full(5, "r1".into())
    };
    let offer = Offer {
        id: "o1".into(),
        by: Some("night-shift".into()),
        plan: Plan {
            vehicles: vec![Vehicle {
                link: Link::Bridge("mavlink+udp://127.0.0.1:14550".into()),
                ..Vehicle::tractor(t1())
            }],
            ..plan()
        },
        routes: [(t1(), route)].into(),
        script: Script { mission: "m1".into(), faults: Vec::new(), stage: Default::default() },
        fingerprint: "f1".into(),
    };
    let others = vec![
        Message::Request(request),
        Message::Health(ServiceId::part("supervisor", "speed"), health.clone()),
        Message::Health(ServiceId::part("supervisor", "speed").numbered(2), health),
        Message::Handover(ServiceId::only("recovery"), handover),
        Message::Readiness(t1(), Readiness { findings, garbage: 4 }),
        Message::Offer(offer.into()),
        Message::Proposal(t1(), proposal),
        Message::Permit(t1(), permit),
    ];
    [of_the_mission(), from_a_vehicle(), to_a_vehicle(), alarms(), others, crate::kinds::all()]
        .concat()
}

pub fn plan() -> Plan {
    let boom =
        Implement { kind: ImplementKind::SprayerBoom, width_m: 6.0, length_m: 0.5, sections: 12 };
    let vehicle = Vehicle {
        implement: Some(boom),
        route: Some("r1".into()),
        start: Some(Start { lat: HERE.lat, lon: HERE.lon, heading_deg: Some(90.0) }),
        ..Vehicle::tractor(t1())
    };
    Plan {
        mission: "m1".into(),
        name: "Peña".into(),
        origin: HERE,
        limits: Limits::default(),
        policy: Policy::RightOfWay,
        margin_m: 0.9,
        field: vec![vec![HERE; 4]],
        treat: vec![vec![vec![HERE; 4]]],
        vehicles: vec![vehicle],
        revision: 0,
        survey: None,
        orchard: None,
    }
}

pub fn route(points: usize) -> Message {
    let LatLon { lat, lon } = HERE;
    let (sections, alt_m) = (vec![1; 12], Some(2.0));
    let point =
        RoutePoint { lat, lon, along_m: 0.1, speed_mps: 0.7, sections, reverse: true, alt_m };
    Message::Route(
        t1(),
        RoutePlan { id: "r1".into(), points: vec![point; points], photo_every_m: None },
    )
}

fn of_the_mission() -> Vec<Message> {
    let mishaps = [
        Mishap::Speed { by_kmh: -1.0 },
        Mishap::SlowTurns { factor: 1.0 },
        Mishap::Drift { right_m: 0.5 },
        Mishap::Silence,
        Mishap::SensorSilence { sensor: Sensor::Gnss },
        Mishap::Nozzle { sections: vec![3], stuck_at: 1 },
        Mishap::Fix { fix: Fix::RtkFloat, jump_m: 1.0 },
        Mishap::Stall,
        Mishap::OnBoard { code: "pto-error".into() },
        Mishap::Skip { ahead_m: 9.0 },
        Mishap::Manual,
    ];
    let fault = |mishap| ScriptedFault { vehicle: t1(), at_s: 3.0, for_s: Some(0.6), mishap };
    let status =
        Status { waiting: [t1()].into(), retired: [t1()].into(), ..Status::planned(&plan()) };
    vec![
        Message::Status(status),
        Message::Plan(plan()),
        Message::Resend(Resend { plan: true, routes: vec![t1()] }),
        route(2),
        Message::Script(Script {
            mission: "m1".into(),
            faults: mishaps.map(fault).into(),
            stage: Default::default(),
        }),
    ]
}

pub fn telemetry() -> Telemetry {
    Telemetry {
        route: Some("r1".into()),
        seq: Some(7),
        fix: Some(Fix::RtkFixed),
        sections: Some(vec![0, 1, 2]),
        ..Telemetry::new(123_456, HERE, 90.0, 1.5)
    }
}

fn from_a_vehicle() -> Vec<Message> {
    let report = Telemetry {
        accuracy_m: Some(0.02),
        alt_m: Some(0.0),
        battery_pct: Some(80.0),
        ages_ms: [(Name::fixed("gnss"), 40.0)].into(),
        ..telemetry()
    };
    let (code, text) = ("acme-17".into(), Some("a \"belt\"\nslips".into()));
    let fault = Fault { time_ms: -5, code, active: true, repaired: Some(true), text };
    let progress = Progress {
        route: "r1".into(),
        along_m: 12.0,
        remaining_pct: 88.0,
        remaining_s: 100.5,
        untreated_m: 0.3,
        finished: false,
    };
    vec![
        Message::Telemetry(t1(), report),
        Message::Fault(t1(), fault),
        Message::Progress(t1(), progress),
    ]
}

fn to_a_vehicle() -> Vec<Message> {
    let go = Go {
        route: "r1".into(),
        until_m: 12.0,
        valid_until_ms: 5000,
        max_speed_mps: Some(1.0),
        implement_off: false,
    };
    let command = |action| {
        let (reason, restarts, pressure_pct) = ("clear".into(), Some(1), Some(110.0));
        Message::Command(t1(), Command { seq: 1 << 52, action, reason, restarts, pressure_pct })
    };
    let clearance = Clearance {
        route: "r1".into(),
        judged_ms: 123_456,
        serial: 2,
        until_m: 12.0,
        wait: Some(Wait { cause: WaitCause::RightOfWay, other: Some(t1()), at: Some(HERE) }),
        creep_until_m: Some(13.0),
    };
    let hold = Hold { id: Some("h1".into()), reason: "operator".into(), text: "paused".into() };
    vec![
        command(Action::Go(go)),
        command(Action::Pause),
        command(Action::Stop),
        Message::Clearance(t1(), clearance),
        Message::Unit(t1(), Unit { state: UnitState::PausedBySupervisorStage2, holds: vec![hold] }),
    ]
}

fn alarms() -> Vec<Message> {
    let alarm = Alarm {
        id: "a1".into(),
        source: Some(ServiceId::only("collision")),
        act_on: Some(vec![t1()]),
        explained_by: Some(code::POOR_POSITION.into()),
        risk: Some(Risk::High),
        at: Some(HERE),
        sections: vec![3],
        ..Alarm::new(code::COLLISION, Severity::Critical, vec![t1()], "near".into()).about("gnss")
    };
    let notification = Notification {
        id: "n1".into(),
        code: code::COLLISION.into(),
        active: true,
        severity: Severity::Info,
        vehicles: vec![t1()],
        time_ms: 9,
        text: "near".into(),
        flapping: true,
        acknowledged: true,
        advice: "look".into(),
        safety: true,
        escalated: true,
        effects: vec![code::WRONG_SPEED.into()],
        since_ms: Some(5),
        shelved_until_ms: Some(99),
        at: Some(HERE),
    };
    let board = Board {
        time_ms: 9,
        policy: "all".into(),
        tightened_to: Some("quiet".into()),
        policies: vec!["all".into(), "quiet".into()],
        notices: vec![notification.clone()],
        withheld: vec![notification.clone()],
    };
    vec![
        Message::BasicAlarm(t1(), Name::fixed("speed"), alarm.clone()),
        Message::UnitAlarm(t1(), alarm.clone()),
        Message::FleetAlarm("collision/t1".into(), alarm),
        Message::Notification(notification),
        Message::Board(board),
    ]
}

pub fn value_of(message: &Message) -> Value {
    serde_cbor::from_slice(&message.encode()).unwrap()
}

/// Calls `edit` on a value and on everything in it.
pub fn walk(value: &mut Value, edit: &mut impl FnMut(&mut Value)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| walk(item, edit)),
        Value::Map(entries) => entries.values_mut().for_each(|item| walk(item, edit)),
        _ => {}
    }
    edit(value);
}

/// What a reader makes of a message whose every value went through `edit`.
pub fn edited(message: &Message, mut edit: impl FnMut(&mut Value)) -> Result<Message, Invalid> {
    let mut value = value_of(message);
    walk(&mut value, &mut edit);
    Message::decode(message.topic(), &serde_cbor::to_vec(&value).unwrap())
}
