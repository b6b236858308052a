//! What ends up in the file.

use std::fs;

use headland_logger::Destination;
use headland_service::Input;
use tempfile::TempDir;

use crate::desk::*;

#[test]
fn every_packet_comes_back_with_its_time_and_its_retained_flag_and_two_runs_agree() {
    let folder = TempDir::new().unwrap();
    let [one, two] = ["one.mcap", "two.mcap"].map(|name| {
        let path = folder.path().join(name);
        let mut desk = Desk::new(Destination::File(path.clone()));
        desk.hear_a_medley();
        desk.handle(Input::Shutdown);
        assert_eq!(packets(&path), desk.sent);
        fs::read(path).unwrap()
    });
    assert_eq!(one, two);
    let summary = mcap::Summary::read(&one).unwrap().unwrap();
    assert_eq!(summary.stats.unwrap().message_count, 5);
    assert_eq!(summary.channels.values().filter(|it| it.message_encoding == "cbor").count(), 4);
}

#[test]
fn at_any_moment_the_file_is_whole_and_at_most_a_second_behind() {
    let folder = TempDir::new().unwrap();
    let mut desk = Desk::in_folder(folder.path());
    for number in 0..100 {
        desk.run(0.1).send(packet("a", &[number]));
        let bytes = fs::read(&files(folder.path())[0]).unwrap();
        assert!(mcap::Summary::read(&bytes).unwrap().is_none());
        let count = mcap::MessageStream::new(&bytes).unwrap().map(Result::unwrap).count();
        assert!(count + 10 >= desk.sent.len());
    }
}

#[test]
fn each_life_gets_a_dated_file_of_its_own() {
    let folder = TempDir::new().unwrap();
    let logs = folder.path().join("logs");
    for life in 0..2 {
        let mut desk = Desk::in_folder(&logs);
        desk.send(packet("a", &[life]));
        desk.handle(Input::Shutdown);
    }
    let names = ["2026-05-01T12-00-00Z.mcap", "2026-05-01T12-00-00Z_0002.mcap"];
    assert_eq!(files(&logs), names.map(|name| logs.join(name)));
    assert_eq!(names.map(|name| packets(&logs.join(name))[0].1.payload[0]), [0, 1]);
}

#[test]
fn more_topics_than_there_are_channels_are_all_recorded() {
    let folder = TempDir::new().unwrap();
    let mut desk = Desk::in_folder(folder.path());
    (0..66_000).for_each(|number| desk.send(packet(&format!("t/{number}"), b"\xa0")));
    desk.handle(Input::Shutdown);
    assert!(packets(&files(folder.path())[0]) == desk.sent);
}

#[test]
fn the_largest_packet_is_recorded() {
    let folder = TempDir::new().unwrap();
    let mut desk = Desk::in_folder(folder.path());
    desk.send(packet("route", &vec![7; 16 << 20]));
    desk.handle(Input::Shutdown);
    assert!(packets(&files(folder.path())[0]) == desk.sent);
}
