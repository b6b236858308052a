//! The promises about drones are kept, and each can be seen to break.

use headland_campaign::{Promise, fly};
use headland_mission::Planned;
use headland_protocol::{Mishap, ScriptedFault, air};

use crate::station;

/// The promises that some seeds break, if the services are given an edited mission.
fn broken(edit: fn(&mut Planned)) -> Vec<Promise> {
    let services = |mut planned, simulator| {
        edit(&mut planned);
        station(planned, simulator)
    };
    (0..8).filter_map(|seed| Some(fly(seed, &services, false).failure?.promise)).collect()
}

fn befall(planned: &mut Planned, mishap: Mishap) {
    let vehicle = planned.plan.vehicles[0].id.clone();
    planned.script.faults.push(ScriptedFault { vehicle, at_s: 14.0, for_s: None, mishap });
}

/// In the first five, collision starts afresh among drones in the air. In the next two, a return
/// is turned into a landing a few metres from the route. In the rest, one drone is to take off
/// beside another.
#[test]
fn seeds_with_rare_coincidences_keep_every_promise_in_the_air() {
    for seed in [3, 27, 61, 90, 111, 5, 14, 460, 1221, 131] {
        assert_eq!(fly(seed, &station, false).failure, None, "seed {seed}");
    }
}

#[test]
fn grants_made_for_no_separation_are_seen_to_lose_it() {
    assert!(broken(|it| it.plan.limits.separation_m = 0.0).contains(&Promise::Separation));
}

#[test]
fn a_battery_that_goes_flat_in_the_air_is_seen() {
    let sag = |it: &mut _| {
        befall(it, Mishap::Air(air::Mishap::BatterySag { by_pct: 100.0, factor: 1.0 }))
    };
    assert!(broken(sag).contains(&Promise::NeverFlat));
}

#[test]
fn a_drone_that_drifts_over_the_fence_is_seen() {
    assert!(
        broken(|it| befall(it, Mishap::Drift { right_m: 60.0 })).contains(&Promise::InsideFence)
    );
}
