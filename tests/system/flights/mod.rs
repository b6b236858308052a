//! Drones in flight, through every service, judged by their true positions.

mod files;
mod recalls;
mod separation;
mod sorties;

use headland::Ending;
use headland_geometry::{Coord, Frame, Route, Waypoint, distance_m};
use headland_mission::Planned;
use headland_protocol::air::{self, Airframe, Wind};
use headland_protocol::*;

use crate::farm::{Entrant, Farm, ORIGIN, plan};

/// A drone that photographs along some points at 5 m/s, each with the height of the leg after it.
fn drone(id: &str, points: &[(f64, f64, f64)]) -> Entrant {
    let leg = |&(x, y, alt_m): &(f64, f64, f64)| Waypoint {
        sections: vec![1],
        alt_m: Some(alt_m),
        ..Waypoint::new(Coord { x, y }, 5.0)
    };
    let pad = Frame::new(ORIGIN).to_lat_lon(leg(&points[0]).at);
    let vehicle = Vehicle {
        start: Some(Start { lat: pad.lat, lon: pad.lon, heading_deg: None }),
        airframe: Some(Box::new(Airframe {
            has_own_route: true,
            swap_s: 10.0,
            ..Airframe::default()
        })),
        ..Vehicle::drone(id.parse().unwrap())
    };
    (vehicle, Some(Route::new(points.iter().map(leg).collect()).unwrap()))
}

fn built(adjust: impl FnOnce(&mut Airframe), (mut vehicle, route): Entrant) -> Entrant {
    adjust(vehicle.airframe.as_deref_mut().unwrap());
    (vehicle, route)
}

/// Out for 200 m at a height of 15 m, and back 40 m to the north.
fn out_and_back() -> Entrant {
    let corners = [(0.0, 0.0), (200.0, 0.0), (200.0, 40.0), (0.0, 40.0), (0.0, 0.0)];
    drone("d1", &corners.map(|(x, y)| (x, y, 15.0)))
}

/// Far from `out_and_back`, so that its only effect is to make the failsafe a landing.
fn neighbour() -> Entrant {
    drone("d2", &[(0.0, -100.0, 25.0), (60.0, -100.0, 25.0)])
}

fn in_wind(speed_mps: f64, mut planned: Planned) -> Farm {
    planned.script.stage.wind =
        Some(Wind { speed_mps, from_deg: 60.0, gust_mps: 0.15 * speed_mps });
    Farm::of(planned, |_| {})
}

fn fenced(rings: &[&[(f64, f64)]], fleet: Vec<Entrant>, faults: Vec<ScriptedFault>) -> Farm {
    let (mut planned, frame) = (plan(fleet, faults).unwrap(), Frame::new(ORIGIN));
    let ring = |ring: &&[(f64, f64)]| ring.iter().map(|&at| frame.to_lat_lon(at.into())).collect();
    planned.plan.field = rings.iter().map(ring).collect();
    Farm::of(planned, |_| {})
}

fn mishap(at_s: f64, for_s: Option<f64>, mishap: air::Mishap) -> Vec<ScriptedFault> {
    vec![crate::farm::fault("d1", at_s, for_s, Mishap::Air(mishap))]
}

impl Farm {
    /// Four true places and heights a second.
    fn flight(&self, id: &str) -> Vec<(Coord, f64)> {
        let frame = Frame::new(ORIGIN);
        self.track(id).iter().map(|it| (frame.to_local(it.position), it.alt_m)).collect()
    }

    fn alt_m(&self, id: &str) -> f64 {
        self.truth(id).alt_m
    }

    fn range_m(&self, id: &str, to: (f64, f64)) -> f64 {
        distance_m(self.at(id).into(), to.into())
    }

    /// Between two drones while both were in the air.
    fn least_separation_m(&self, one: &str, other: &str) -> f64 {
        let pairs = self.flight(one).into_iter().zip(self.flight(other));
        let aloft = pairs.filter(|(a, b)| a.1 > 0.0 && b.1 > 0.0);
        aloft.map(|(a, b)| distance_m(a.0, b.0).hypot(a.1 - b.1)).fold(f64::INFINITY, f64::min)
    }

    /// Runs until a drone that is in the air has landed, and no faster than it may descend.
    #[track_caller]
    fn lands(&mut self, id: &str, within_s: f64) {
        assert!(self.alt_m(id) > 1.0, "it is not in the air");
        let end_s = self.now_s() + within_s;
        while self.alt_m(id) > 0.0 {
            assert!(self.now_s() < end_s, "it is still in the air: {:?}", self.unit(id));
            self.run(0.5);
        }
        let drops_m = self.flight(id).windows(2).map(|it| it[0].1 - it[1].1).fold(0.0, f64::max);
        assert!(4.0 * drops_m < 3.5, "it fell at {} m/s", 4.0 * drops_m);
    }

    #[track_caller]
    fn flies_to_the_end(&mut self) {
        let ending = self.end();
        let ids = Vec::from_iter(self.planned.plan.vehicles.iter().map(|it| it.id.as_str()));
        assert_eq!(
            ending,
            Ending::Completed,
            "{:?}",
            Vec::from_iter(ids.iter().map(|id| self.unit(id)))
        );
        assert!(ids.iter().all(|id| self.alt_m(id) == 0.0));
    }

    fn codes(&self) -> Vec<&str> {
        self.faults().into_keys().collect()
    }

    fn photos(&self) -> Vec<&air::Photo> {
        let all = self.heard.iter().filter_map(|(_, message)| match message {
            Message::Air(_, air::Said::Photo(photo)) => Some(photo),
            _ => None,
        });
        all.collect()
    }
}
