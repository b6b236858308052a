//! Parts, lives and missions in one folder.

use std::fs;
use std::path::Path;

use headland_logger::{Destination, Keeping, Retention, parse_part_size};
use headland_protocol::{Message, Packet, Phase, Site, Status};
use headland_recording::{Recorded, find, missions};
use headland_service::{Duration, Input, Random};
use rand::{Rng, SeedableRng};
use tempfile::TempDir;

use crate::desk::*;

const ROUTE: &str = "headland/v1/farm/vehicle/t1/route";
const DAY: Duration = Duration::from_secs(86_400);

fn desk(folder: &Path, seed: u64, day: u32, retention: &str) -> Desk {
    let keeping = Keeping { part_bytes: 10_000, retention: retention.parse().unwrap() };
    Desk::at(Destination::Folder(folder.to_owned(), keeping), seed, NOON + DAY * day)
}

fn status(mission: &str, phase: Phase) -> Packet {
    let (revision, starts, waiting, retired) = Default::default();
    let (mission, name) = (mission.into(), format!("Field {mission}"));
    let status =
        Status { mission, name, phase, revision, starts, waiting, retired, plan_revision: 0 };
    Message::Status(status).to_packet(&Site::default())
}

/// Each second a status, and a kilobyte that is like no other.
fn work(desk: &mut Desk, mission: &str, phase: Phase, for_s: u32) {
    for _ in 0..for_s {
        let mut noise = [0; 1000];
        Random::seed_from_u64(desk.now.as_micros()).fill_bytes(&mut noise);
        desk.send(status(mission, phase));
        desk.send(packet("noise", &noise));
        desk.run(1.0);
    }
}

fn past_mission(folder: &Path, mission: &str, day: u32) {
    let mut desk = desk(folder, day.into(), day, "forever");
    work(&mut desk, mission, Phase::Running, 20);
    work(&mut desk, mission, Phase::Completed, 1);
    desk.handle(Input::Shutdown);
}

fn fresh(mission: &Recorded) -> Vec<Packet> {
    mission.read().map(|it| it.unwrap().1).filter(|packet| !packet.retained).collect()
}

fn sent(desk: &Desk) -> Vec<Packet> {
    desk.sent.iter().map(|(_, packet)| packet.clone()).collect()
}

fn listed(folder: &Path) -> Vec<String> {
    missions(folder).unwrap().missions.iter().map(|it| it.id.to_string()).collect()
}

#[test]
fn each_part_opens_with_the_routes_and_the_status_and_together_they_lose_nothing() {
    let folder = TempDir::new().unwrap();
    let mut desk = desk(folder.path(), 1, 0, "forever");
    desk.send(packet(ROUTE, b"route"));
    work(&mut desk, "a", Phase::Running, 60);
    let parts = files(folder.path());
    assert!(parts.len() >= 5, "{parts:?}");
    for part in &parts[1..] {
        let opening: Vec<_> = packets(part).into_iter().take(2).map(|(_, it)| it).collect();
        let expected = [packet(ROUTE, b"route"), status("a", Phase::Running)];
        assert_eq!(opening, expected.map(|it| Packet { retained: true, ..it }));
    }
    let while_written = find(&parts[2]).unwrap().missions.remove(0);
    assert_eq!(fresh(&while_written), sent(&desk));
    assert_eq!((&*while_written.name, while_written.phase), ("Field a", Phase::Running));
    assert_eq!((while_written.began, while_written.ended), (NOON, desk.sent.last().unwrap().0));
}

#[test]
fn missions_are_listed_newest_first_and_read_apart_across_the_lives_of_the_logger() {
    let folder = TempDir::new().unwrap();
    let mut killed = desk(folder.path(), 1, 0, "forever");
    work(&mut killed, "a", Phase::Running, 15);
    let mut first = sent(&killed);
    drop(killed);
    let mut next = desk(folder.path(), 2, 1, "forever");
    next.handle(Input::Packet(&Packet { retained: true, ..status("stale", Phase::Aborted) }));
    work(&mut next, "a", Phase::Running, 2);
    work(&mut next, "a", Phase::Completed, 2);
    first.extend(sent(&next));
    next.sent.clear();
    work(&mut next, "b", Phase::Planned, 3);
    next.handle(Input::Shutdown);
    fs::write(folder.path().join("other.mcap"), "no recording").unwrap();

    let found = missions(folder.path()).unwrap();
    let [b, a] = &found.missions[..] else { panic!("{found:?}") };
    assert_eq!((a.phase, b.phase), (Phase::Completed, Phase::Planned));
    assert_eq!(a.ended, NOON + DAY + Duration::from_secs(2));
    assert_eq!((fresh(a), fresh(b)), (first, sent(&next)));
    assert!(found.unreadable[0].to_string().ends_with("other.mcap: this is not an MCAP file"));
}

#[test]
fn what_two_loggers_recorded_side_by_side_is_read_once() {
    let folder = TempDir::new().unwrap();
    let [mut one, mut two] = [1, 2].map(|seed| desk(folder.path(), seed, 0, "1 kB"));
    work(&mut one, "a", Phase::Running, 40);
    let mut all = sent(&one);
    two.run(0.003);
    for (at, packet) in one.sent.iter().skip(30) {
        two.run(at.since_s(two.now) + 0.003).send(packet.clone());
    }
    two.run(1.0).sent.clear();
    work(&mut two, "a", Phase::Running, 20);
    all.extend(sent(&two));
    [one, two].iter_mut().for_each(|desk| desk.handle(Input::Shutdown));
    assert!(fresh(&missions(folder.path()).unwrap().missions[0]) == all);
}

#[test]
fn retention_removes_whole_past_missions_by_age_or_oldest_first_by_size() {
    for (retention, kept) in [
        ("forever", &["now", "c", "b", "a"][..]),
        ("25 days", &["now", "c", "b"]),
        ("40 kB", &["now", "c"]),
        ("15 days, 1 GB", &["now", "c"]),
        ("1 hour", &["now"]),
    ] {
        let folder = TempDir::new().unwrap();
        for (mission, day) in [("a", 0), ("b", 10), ("c", 20)] {
            past_mission(folder.path(), mission, day);
        }
        let before = missions(folder.path()).unwrap().missions;
        let mut desk = desk(folder.path(), 9, 30, retention);
        work(&mut desk, "now", Phase::Running, 2);
        desk.handle(Input::Shutdown);
        assert_eq!(listed(folder.path()), kept, "{retention}");
        assert!(before.starts_with(&missions(folder.path()).unwrap().missions[1..]));
    }
}

#[test]
fn retention_leaves_the_running_mission_what_is_being_written_and_what_is_not_its_own() {
    let folder = TempDir::new().unwrap();
    let path = |name: &str| folder.path().join(name);
    past_mission(folder.path(), "renamed", 0);
    for (number, part) in files(folder.path()).iter().enumerate() {
        fs::rename(part, path(&format!("keep-{number}.mcap"))).unwrap();
    }
    fs::write(path("2020-01-01T00-00-00Z.mcap"), "only its name is a recording's").unwrap();
    fs::write(path("notes.txt"), "notes").unwrap();
    let mut earlier = desk(folder.path(), 1, 1, "forever");
    work(&mut earlier, "now", Phase::Running, 30);
    drop(earlier);
    let mut other = desk(folder.path(), 2, 2, "forever");
    work(&mut other, "elsewhere", Phase::Running, 30);
    let kept = files(folder.path());
    past_mission(folder.path(), "past", 3);

    let mut unsure = desk(folder.path(), 8, 300, "1 day, 1 kB");
    unsure.run(5.0).handle(Input::Shutdown);
    assert!(listed(folder.path()).contains(&"past".to_owned()));
    let mut desk = desk(folder.path(), 9, 400, "1 day, 1 kB");
    work(&mut desk, "now", Phase::Running, 30);
    desk.handle(Input::Shutdown);
    assert!(kept.iter().all(|file| file.exists()));
    assert_eq!(listed(folder.path()), ["elsewhere", "now", "renamed"]);
}

#[test]
fn the_settings_are_read_as_people_write_them_and_the_rest_is_refused() {
    for (text, bytes) in [("256 MB", 256_000_000), ("1.5gb", 1_500_000_000), ("16 KiB", 16_384)] {
        assert_eq!(parse_part_size(text), Ok(bytes));
    }
    assert_eq!(parse_part_size("Never"), Ok(u64::MAX));
    for text in ["", "256", "MB", "-1 MB", "1 kB", "1,5 GB", "1 hour", "NaN MB"] {
        assert!(parse_part_size(text).is_err(), "{text}");
    }
    let both = Retention { age: Some(DAY * 90), bytes: Some(20_000_000_000) };
    assert_eq!(("90 days, 20 GB".parse(), "20GB,90d".parse()), (Ok(both), Ok(both)));
    for text in ["", "90", "0 days", "3 m", "1 day, 2 days", "1,5 GB", "forever, 1 GB"] {
        assert!(text.parse::<Retention>().is_err(), "{text}");
    }
}
