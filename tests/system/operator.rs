//! The operator's requests, and the commands that follow.

use headland::Ending;
use headland_protocol::*;

use crate::farm::*;

fn under_way() -> Farm {
    let mut farm = Farm::new(crossing());
    farm.run(8.0);
    farm
}

fn liftable(farm: &Farm, id: &str) -> Option<Vec<Id>> {
    Some(farm.unit(id).holds.into_iter().filter_map(|hold| hold.id).collect())
}

#[test]
fn nothing_moves_before_start_and_one_vehicle_can_be_started_alone() {
    let mut farm = Farm::of(plan(crossing(), vec![]).unwrap(), |station| station.start = false);
    farm.run(10.0);
    assert_eq!((farm.goes_since("t1", 0.0), farm.unit("t1").state), (0, UnitState::Ready));
    farm.ask(RequestAction::Start, Some("t2"));
    farm.run(2.0);
    assert!(farm.is_moving("t2") && !farm.is_moving("t1"));
    farm.ask(RequestAction::Start, None);
    farm.completes();
}

#[test]
fn a_pause_passes_through_the_states_of_a_unit() {
    let mut farm = under_way();
    let mut states = vec![];
    for action in [RequestAction::Pause, RequestAction::Stop, RequestAction::Resume] {
        farm.ask(action, Some("t1"));
        for for_s in [0.01, 4.0] {
            farm.run(for_s);
            states.push(farm.unit("t1").state);
        }
    }
    use UnitState::*;
    assert_eq!(states, [PausingByOperator, PausedByOperator, Stopped, Stopped, Resuming, Moving]);
}

#[test]
fn a_return_or_a_landing_is_a_stop_that_says_so_and_the_last_one_counts() {
    use RequestAction::{Abort, Land, Pause, Resume, Return, Stop};
    let mut farm = under_way();
    for (action, stop) in [
        (Return, Some(Command::RETURN)),
        (Resume, None),
        (Stop, Some("operator")),
        (Land, Some(Command::LAND)),
        (Pause, Some(Command::LAND)),
        (Return, Some(Command::RETURN)),
        (Stop, Some("operator")),
        (Abort, Some("mission-aborted")),
        (Land, Some(Command::LAND)),
    ] {
        farm.ask(action, None);
        farm.run(3.0);
        let command = farm.commands("t1").last().unwrap().1.clone();
        assert_eq!((command.action == Action::Stop).then_some(&*command.reason), stop);
        assert_eq!(farm.is_moving("t1"), stop.is_none(), "after {action:?}");
    }
}

#[test]
fn commands_come_twice_a_second_with_a_growing_seq_and_a_lease_on_the_vehicles_clock() {
    let mut farm = under_way();
    let Action::Go(go) = farm.commands("t1").last().unwrap().1.action.clone() else { panic!() };
    assert!([1250, 1500].contains(&(go.valid_until_ms - farm.report("t1").time_ms)));
    farm.completes();
    let commands = farm.commands("t1");
    assert!(commands.windows(2).all(|it| it[1].0 - it[0].0 <= 0.5 && it[1].1.seq > it[0].1.seq));
}

#[test]
fn a_resume_that_is_late_repeated_or_retained_lifts_nothing() {
    let mut farm = under_way();
    farm.ask(RequestAction::Stop, None);
    farm.run(3.0);
    let late =
        Request { lifts: liftable(&farm, "t1"), ..farm.request(RequestAction::Resume, None) };
    let repeated = farm.request(RequestAction::Resume, None);
    farm.publish(Message::Request(repeated.clone()));
    farm.run(3.0);
    assert!(farm.is_moving("t1"));

    farm.ask(RequestAction::Stop, None);
    farm.run(3.0);
    farm.rehearsal.world.restart(&ServiceId::only("recovery")).unwrap();
    farm.run(3.0);
    let kept =
        Message::Request(farm.request(RequestAction::Resume, None)).to_packet(&Site::default());
    farm.rehearsal.world.publish_packet(Packet { retained: true, ..kept });
    farm.publish(Message::Request(late));
    farm.publish(Message::Request(repeated));
    farm.ask(RequestAction::Start, None);
    assert!(farm.stands_for("t1", 10.0));

    let resume =
        Request { lifts: liftable(&farm, "t1"), ..farm.request(RequestAction::Resume, None) };
    farm.publish(Message::Request(resume));
    farm.completes();
}

#[test]
fn a_go_that_is_replayed_moves_nothing() {
    let mut farm = under_way();
    let go = farm.commands("t1").last().unwrap().1.clone();
    farm.rehearsal.world.crash(&ServiceId::only("recovery"));
    farm.run(5.0);
    for seq in [go.seq, go.seq + 1000] {
        farm.publish(Message::Command("t1".parse().unwrap(), Command { seq, ..go.clone() }));
        assert!(farm.stands_for("t1", 3.0));
    }
}

#[test]
fn a_start_that_is_retained_starts_nothing() {
    let mut farm = Farm::of(plan(solo(), vec![]).unwrap(), |station| station.start = false);
    farm.run(3.0);
    let start =
        Message::Request(farm.request(RequestAction::Start, None)).to_packet(&Site::default());
    farm.rehearsal.world.publish_packet(Packet { retained: true, ..start });
    assert!(farm.stands_for("t1", 10.0));
}

#[test]
fn resume_never_overrides_traffic() {
    let mut farm = Farm::new(crossing().into_iter().map(|it| obeying(Obeys::Pause, it)).collect());
    for _ in 0..200 {
        farm.ask(RequestAction::Resume, None);
        farm.run(0.2);
    }
    farm.completes();
}

#[test]
fn abort_stops_everyone_for_good() {
    let mut farm = under_way();
    farm.ask(RequestAction::Abort, None);
    farm.run(1.0);
    farm.ask(RequestAction::Resume, None);
    assert_eq!(farm.end(), Ending::Aborted);
    assert_eq!(farm.goes_since("t1", 8.1) + farm.goes_since("t2", 8.1), 0);
}
