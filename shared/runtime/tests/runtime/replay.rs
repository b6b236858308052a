//! Recordings.

use headland_protocol::{Filter, Message, Site};
use headland_runtime::Replay;
use headland_service::Instant;

use crate::probe::*;
use crate::world::timed;

const START_MS: u64 = 1_800_000_000_000;

fn replay(diary: &Diary) -> Replay {
    Replay::new(Site::default(), at(START_MS), vec![diary.probe(&[Filter::Requests])]).unwrap()
}

#[test]
fn services_meet_the_recording_at_its_own_times_and_only_their_output_is_shown() {
    let diary = Diary::default();
    let (mut replay, mut said) = (replay(&diary), Vec::new());
    let mut output = |now: Instant, message: &Message| said.push((now, name(message)));
    for (millis, text) in [(0, "wake 50"), (700, "say b"), (600, "out of order")] {
        replay
            .feed(at(START_MS + millis), note(text).to_packet(&Site::default()), &mut output)
            .unwrap();
    }
    replay.run_until(at(START_MS + 1000), &mut output).unwrap();

    let later = |entries: &[(u64, &'static str)]| {
        timed(&entries.iter().map(|&(millis, text)| (START_MS + millis, text)).collect::<Vec<_>>())
    };
    assert_eq!(said, later(&[(0, "probe up"), (700, "b"), (1000, "probe up")]));
    let met = [(50, "deadline"), (700, "say b"), (700, "out of order"), (701, "b")];
    assert_eq!(diary.take_timed()[2..], later(&met));
}

#[test]
fn a_time_that_leaps_by_years_is_an_error_and_not_a_wait() {
    let fed = replay(&Diary::default()).feed(at(2 * START_MS), raw("a", b""), &mut |_, _| {});
    assert!(fed.unwrap_err().to_string().contains("leaps by 1800000000 s"));
}
