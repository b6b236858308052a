//! Each promise can be seen to break.

use headland_campaign::{Promise, drive};
use headland_geometry::{LatLon, Route};
use headland_mission::Planned;
use headland_protocol::{Limits, Obeys, Policy, Vehicle};
use headland_service::Random;
use rand::SeedableRng;

use crate::station;

/// Two tractors that would reach a crossing together.
pub fn crossing(obeys: Obeys, policy: Policy) -> Planned {
    let ways = [("t1", [(-15.0, 0.0), (15.0, 0.0)]), ("t2", [(0.0, -15.0), (0.0, 15.0)])];
    let fleet = ways.map(|(id, ends)| {
        let vehicle = Vehicle { obeys, ..Vehicle::tractor(id.parse().unwrap()) };
        let route = Route::through(ends, vehicle.work_speed_mps).unwrap();
        (vehicle, Some(route))
    });
    let (origin, random) = (LatLon { lat: 40.0, lon: -3.0 }, &mut Random::seed_from_u64(1));
    Planned::of_routes("", origin, Limits::default(), policy, fleet.into(), vec![], random).unwrap()
}

/// What the judge says of a mission, if the services are given an edited one.
fn verdict(planned: Planned, edit: fn(&mut Planned)) -> Option<Promise> {
    let services = |mut planned, simulator| {
        edit(&mut planned);
        station(planned, simulator)
    };
    drive(planned, 1, &services).unwrap().failure.map(|failure| failure.promise)
}

#[test]
fn a_sound_crossing_passes_and_one_tractor_waits() {
    let run = drive(crossing(Obeys::Authority, Policy::RightOfWay), 1, &station).unwrap();
    assert_eq!(run.failure, None);
    assert!((1.0..3.0).contains(&run.least_gap_m), "{}", run.least_gap_m);
    assert!((run.arrivals_s[0].unwrap() - run.arrivals_s[1].unwrap()).abs() > 3.0);
}

#[test]
fn drivers_who_heed_nothing_are_seen_to_touch() {
    let planned = crossing(Obeys::Nothing, Policy::RightOfWay);
    assert_eq!(verdict(planned, |_| {}), Some(Promise::NoContact));
}

#[test]
fn a_vehicle_that_drives_without_a_go_is_seen() {
    let planned = crossing(Obeys::Authority, Policy::RightOfWay);
    let edit = |it: &mut Planned| it.plan.vehicles[0].obeys = Obeys::Nothing;
    assert_eq!(verdict(planned, edit), Some(Promise::WithinAuthority));
}

#[test]
fn grants_made_for_smaller_vehicles_are_seen_to_overlap() {
    let mut planned = crossing(Obeys::Authority, Policy::RightOfWay);
    planned.plan.vehicles[0].length_m = 14.0;
    planned.plan.vehicles[1].length_m = 14.0;
    let edit = |it: &mut Planned| it.plan.vehicles.iter_mut().for_each(|it| it.length_m = 3.4);
    assert_eq!(verdict(planned, edit), Some(Promise::ExclusiveGround));
}

#[test]
fn right_of_way_with_no_margin_wakes_the_guard() {
    let planned = crossing(Obeys::Authority, Policy::RightOfWay);
    assert_eq!(verdict(planned, |it| it.plan.margin_m = 0.0), Some(Promise::SilentGuard));
}

#[test]
fn a_station_without_recovery_completes_nothing() {
    let services = |planned, simulator| {
        let mut services = station(planned, simulator);
        services.retain(|it| it.id.name.as_str() != "recovery");
        services
    };
    let run = drive(crossing(Obeys::Authority, Policy::RightOfWay), 1, &services).unwrap();
    assert_eq!(run.failure.unwrap().promise, Promise::Completion);
}
