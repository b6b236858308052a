//! The campaign against the real services, and against some that are known to be wrong.

#![allow(clippy::unwrap_used, reason = "a test's scaffolding fails by panicking")]

mod flying;
mod judging;
mod slow_link;

use headland::{Station, Tables};
use headland_mission::Planned;
use headland_protocol::Site;
use headland_service::Blueprint;
use headland_simulator::Options;

fn station(planned: Planned, simulator: Options) -> Vec<Blueprint> {
    let station = Station::new(Site::default(), Tables::load(None).unwrap(), Some(planned));
    Station { simulator: Some(simulator), ..station }.blueprints()
}

#[test]
fn a_seed_gives_the_same_run_each_time() {
    let [first, second] = [3, 3].map(|seed| headland_campaign::run(seed, &station, true));
    assert!(first.story.len() > 20);
    assert_eq!((first.story, first.least_gap_m), (second.story, second.least_gap_m));
}

/// In the first three, a report comes over ten seconds late. In the others, a service starts, or a
/// fix jumps, while a vehicle reverses over its own track.
#[test]
fn seeds_with_rare_coincidences_keep_every_promise() {
    for seed in [26, 240, 20_005, 404, 512, 4368, 9801] {
        assert_eq!(headland_campaign::run(seed, &station, false).failure, None, "seed {seed}");
    }
}
