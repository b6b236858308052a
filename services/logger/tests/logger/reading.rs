//! Recordings that are old, cut or damaged.

use std::fs;

use headland_logger::read;
use headland_protocol::{Packet, Phase};
use headland_recording::{Part, find};
use headland_service::Instant;
use tempfile::TempDir;

use crate::desk::*;

const VERSION_1: &[u8] = include_bytes!("../stored/v1.mcap");

/// Where its messages have ended.
const SUMMARY_OFFSET: usize = 911;

type Packets = Vec<(Instant, Packet)>;

fn medley() -> Packets {
    let folder = TempDir::new().unwrap();
    let mut desk = Desk::in_folder(folder.path());
    desk.hear_a_medley();
    desk.sent
}

fn outcome(folder: &TempDir, bytes: &[u8]) -> Result<Packets, String> {
    let path = folder.path().join("log.mcap");
    fs::write(&path, bytes).unwrap();
    read(&path).and_then(Iterator::collect).map_err(|error| error.to_string())
}

fn position(of: &[u8]) -> usize {
    VERSION_1.windows(of.len()).position(|it| it == of).unwrap()
}

#[test]
fn a_recording_of_version_1_is_read() {
    assert_eq!(outcome(&TempDir::new().unwrap(), VERSION_1), Ok(medley()));
}

#[test]
fn a_recording_cut_anywhere_after_its_head_gives_what_it_has() {
    let (folder, all) = (TempDir::new().unwrap(), medley());
    let (head, mut count) = (position(b"version") + b"version....1".len(), 0);
    for length in 0..SUMMARY_OFFSET + 100 {
        let packets = outcome(&folder, &VERSION_1[..length]);
        assert_eq!(packets.is_ok(), length >= head, "cut at {length}: {packets:?}");
        let packets = packets.unwrap_or_default();
        assert!(all.starts_with(&packets) && packets.len() >= count);
        count = packets.len();
    }
    assert_eq!(count, all.len());
}

#[test]
fn no_damaged_byte_changes_or_hides_a_packet_without_an_error() {
    let (folder, all) = (TempDir::new().unwrap(), medley());
    for (index, flip) in (0..SUMMARY_OFFSET).flat_map(|it| [1, 3, 9, 0xff].map(|by| (it, by))) {
        let mut bytes = VERSION_1.to_vec();
        bytes[index] ^= flip;
        match outcome(&folder, &bytes) {
            Ok(packets) => assert_eq!(packets, all, "byte {index} ^ {flip}"),
            Err(text) => assert!(text.contains("log.mcap: "), "{text}"),
        }
    }
}

#[test]
fn a_file_that_is_no_recording_of_this_release_is_refused_by_name_and_cause() {
    let folder = TempDir::new().unwrap();
    let refusal = |bytes: &[u8]| outcome(&folder, bytes).unwrap_err();
    assert!(refusal(b"time_s,vehicle\n").ends_with("log.mcap: this is not an MCAP file"));

    let mut newer = VERSION_1.to_vec();
    newer[position(b"version") + b"version....".len()] = b'9';
    assert!(refusal(&newer).ends_with("has version 9, but this release reads up to 2"));

    let foreign = mcap::Writer::new(std::io::Cursor::new(Vec::new())).unwrap().into_inner();
    assert!(refusal(foreign.get_ref()).contains("does not begin as Headland's recordings do"));

    let missing = read(&folder.path().join("none.mcap")).err().unwrap();
    assert!(missing.to_string().contains("none.mcap: cannot read the recording"));
}

#[test]
fn a_recording_of_version_2_is_read_with_its_mission_and_its_gap() {
    let folder = TempDir::new().unwrap();
    let packets = outcome(&folder, include_bytes!("../stored/v2.mcap")).unwrap();
    assert_eq!(packets[..medley().len()], medley());
    let [mission] = &find(folder.path()).unwrap().missions[..] else { panic!() };
    assert_eq!((&*mission.name, mission.phase), ("Field a", Phase::Running));
    let Part { gaps, is_cut, .. } = &mission.parts[0];
    assert_eq!((gaps.len(), is_cut), (1, &false));
    assert_eq!(gaps[0].cause, "the connection to the broker was lost");
}
