//! What the logger says when its recording is not complete.

use std::fs;

use headland_logger::Destination;
use headland_protocol::code::{RECORDING_FAILED, RECORDING_GAP};
use headland_protocol::{Duty, Health, Message, Replica, ServiceId, Severity, Site};
use headland_service::Input;
use tempfile::TempDir;

use crate::desk::*;

fn beat(desk: &mut Desk, after_s: f64, up: bool) {
    let health = Message::Health(ServiceId::only("mission"), Health { up, ..Health::default() });
    desk.run(after_s).send(health.to_packet(&Site::default()));
}

#[test]
fn a_folder_that_cannot_be_made_raises_an_alarm_which_clears_with_nothing_lost() {
    let folder = TempDir::new().unwrap();
    let logs = folder.path().join("logs");
    fs::write(&logs, "a file in the way").unwrap();
    let mut desk = Desk::in_folder(&logs);
    desk.run(2.0).send(packet("a", b"1"));
    assert_eq!(desk.run(2.0).changes(), [(RECORDING_FAILED, true)]);
    assert_eq!(desk.alarms[0].severity, Severity::Critical);
    assert!(desk.alarms[0].text.contains("logs"));

    fs::remove_file(&logs).unwrap();
    assert_eq!(desk.run(1.0).changes(), [(RECORDING_FAILED, true), (RECORDING_FAILED, false)]);
    assert_eq!(packets(&files(&logs)[0]), desk.sent);
}

#[test]
fn a_file_that_exists_is_left_alone() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("mission.mcap");
    fs::write(&path, "precious").unwrap();
    let mut desk = Desk::new(Destination::File(path.clone()));
    desk.run(2.0).handle(Input::Shutdown);
    assert_eq!(desk.changes(), [(RECORDING_FAILED, true)]);
    assert_eq!(fs::read_to_string(path).unwrap(), "precious");
}

#[test]
fn a_reconnection_is_a_gap_in_the_alarms_and_in_the_file() {
    let folder = TempDir::new().unwrap();
    let mut desk = Desk::in_folder(folder.path());
    desk.run(1.0).send(packet("a", b"1"));
    desk.run(4.0).handle(Input::Connected);
    assert_eq!(desk.run(15.0).changes(), [(RECORDING_GAP, true), (RECORDING_GAP, false)]);

    desk.handle(Input::Shutdown);
    let bytes = fs::read(&files(folder.path())[0]).unwrap();
    let index = mcap::Summary::read(&bytes).unwrap().unwrap().metadata_indexes;
    let gap = mcap::read::metadata(&bytes, &index[1]).unwrap();
    let ns = |key: &str| gap.metadata[key].parse::<u64>().unwrap();
    assert_eq!((&*gap.name, ns("to_ns") - ns("from_ns")), ("gap", 4_000_000_000));
}

#[test]
fn missing_heartbeats_are_a_gap_and_late_ones_are_not() {
    let lost = [1.0, 5.0, 1.0, 1.0];
    let (held_up, one_late) = ([1.0, 5.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0], [1.0, 2.0, 1.0, 1.0]);
    for (intervals_s, is_gap) in [(&lost[..], true), (&held_up, false), (&one_late, false)] {
        let folder = TempDir::new().unwrap();
        let mut desk = Desk::in_folder(folder.path());
        intervals_s.iter().for_each(|&after_s| beat(&mut desk, after_s, true));
        assert_eq!(desk.run(1.0).changes(), [(RECORDING_GAP, true)][..usize::from(is_gap)]);
    }
}

#[test]
fn a_service_that_was_down_leaves_no_gap() {
    let folder = TempDir::new().unwrap();
    let mut desk = Desk::in_folder(folder.path());
    for (after_s, up) in [(1.0, true), (0.5, false), (30.0, true), (1.0, true), (1.0, true)] {
        beat(&mut desk, after_s, up);
    }
    assert_eq!(desk.run(1.0).changes(), []);
}

#[test]
fn a_pause_between_heartbeats_is_a_gap_only_if_one_process_at_work_has_skipped_some() {
    use Duty::{Active, Standby};
    for (duty, next_life, next_beat, is_gap) in [
        (Active, "a", 7, true),
        (Active, "a", 2, false),
        (Active, "b", 7, false),
        (Standby, "a", 7, false),
    ] {
        let folder = TempDir::new().unwrap();
        let mut desk = Desk::in_folder(folder.path());
        for (after_s, life, beat) in
            [(1.0, "a", 1), (6.0, next_life, next_beat), (1.0, next_life, next_beat + 1)]
        {
            let replica = Some(Replica { life: life.into(), duty, rank: 1, term: 0, beat });
            let health = Health { up: true, replica, ..Health::default() };
            let health = Message::Health(ServiceId::only("recovery").numbered(2), health);
            desk.run(after_s).send(health.to_packet(&Site::default()));
        }
        assert_eq!(desk.run(1.0).changes(), [(RECORDING_GAP, true)][..usize::from(is_gap)]);
    }
}
