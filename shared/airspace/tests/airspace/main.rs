//! The fence against `geo`'s own predicates, and its ways against a search of every corner.

use std::f64::consts::TAU;

use geo::{
    Contains, Coord, CoordsIter, Distance, Euclidean, Length, Line, LineString, Point, Polygon,
    Rect, coord, wkt,
};
use headland_airspace::{Fence, FenceError};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn at(x: f64, y: f64) -> Coord {
    coord! { x: x, y: y }
}

fn length_m(way: &[Coord]) -> f64 {
    Euclidean.length(&LineString::from(way.to_vec()))
}

/// A jagged star with three square holes.
fn ragged(random: &mut ChaCha8Rng, corners: u32) -> Polygon {
    let outer = (0..corners).map(|index| {
        let (y, x) = (TAU * f64::from(index) / f64::from(corners)).sin_cos();
        at(x, y) * random.random_range(150.0..300.0)
    });
    let outer: LineString = outer.collect();
    let holes = [-80.0, -15.0, 50.0].map(|x| {
        let low = at(x, random.random_range(-80.0..20.0));
        Rect::new(low, low + at(30.0, 60.0)).to_polygon().into_inner().0
    });
    Polygon::new(outer, holes.into())
}

fn anywhere(random: &mut ChaCha8Rng) -> Coord {
    at(random.random_range(-300.0..300.0), random.random_range(-300.0..300.0))
}

#[test]
fn points_and_legs_are_inside_exactly_when_geo_says_so() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let field = ragged(&mut random, 60);
    let fence = Fence::new(&field, 2.0).unwrap();
    for _ in 0..1000 {
        let (from, to) = (anywhere(&mut random), anywhere(&mut random));
        assert_eq!(fence.contains(from), field.contains(&from));
        assert_eq!(fence.contains_leg(from, to), field.contains(&Line::new(from, to)));
        if !fence.contains(from) {
            let outside_m = Euclidean.distance(&Point(from), &field);
            assert!((fence.clearance_m(from) + outside_m).abs() < 1e-3);
        }
    }
}

#[test]
fn every_way_between_points_of_a_ragged_field_stays_inside_it() {
    for seed in 0..6 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let field = ragged(&mut random, [12, 60, 300][seed as usize % 3]);
        let fence = Fence::new(&field, 2.0).unwrap();
        let homing = fence.homing(at(-30.0, 0.0));
        for from in (0..150).map(|_| anywhere(&mut random)).filter(|it| field.contains(it)) {
            let way = homing.way(from).unwrap_or_else(|| panic!("seed {seed}: {from:?}"));
            assert!(field.contains(&LineString::from(way.clone())), "seed {seed}: {way:?}");
            assert!((homing.distance_m(from).unwrap() - length_m(&way)).abs() < 1e-6);
        }
    }
}

#[test]
fn a_way_is_as_short_as_the_best_through_any_corners() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let fence = Fence::new(&ragged(&mut random, 30), 2.0).unwrap();
    let mut places: Vec<_> = (0..40).map(|_| fence.nearest_room(anywhere(&mut random))).collect();
    places.extend(fence.room().coords_iter());
    let mut best_m = vec![f64::INFINITY; places.len()];
    best_m[0] = 0.0;
    for _ in 0..12 {
        for (one, other) in
            (0..places.len().pow(2)).map(|it| (it / places.len(), it % places.len()))
        {
            let via_m = best_m[one] + length_m(&[places[one], places[other]]);
            if via_m < best_m[other] && fence.has_room_for(places[one], places[other]) {
                best_m[other] = via_m;
            }
        }
    }
    for (&place, best_m) in places.iter().zip(best_m).take(40) {
        let way_m = length_m(&fence.way(place, places[0]).unwrap());
        assert!((way_m - best_m).abs() < 0.1, "{way_m} m against {best_m} m");
    }
}

#[test]
fn the_margin_is_kept_but_in_a_neck_too_narrow_for_it() {
    let field = wkt!(POLYGON(
        (0. 0.,100. 0.,100. 49.,130. 49.,130. 0.,230. 0.,230. 100.,130. 100.,130. 51.,100. 51.,
         100. 100.,0. 100.,0. 0.),
        (30. 20.,50. 20.,50. 80.,30. 80.,30. 20.)
    ));
    let fence = Fence::new(&field, 2.0).unwrap();
    let way = fence.way(at(10.0, 50.0), at(220.0, 10.0)).unwrap();
    assert!(field.contains(&LineString::from(way.clone())));
    assert!(way.iter().filter(|it| it.x < 80.0).all(|&it| fence.clearance_m(it) >= 2.0));
    assert!(way.iter().all(|&it| fence.clearance_m(it) >= 0.5), "{way:?}");
}

#[test]
fn no_way_crosses_a_zone_that_cuts_the_field_in_two() {
    let field = wkt!(POLYGON(
        (0. 0.,100. 0.,100. 50.,0. 50.,0. 0.), (49. -5.,50. -5.,50. 55.,49. 55.,49. -5.)
    ));
    let fence = Fence::new(&field, 2.0).unwrap();
    assert_eq!(fence.way(at(10.0, 10.0), at(90.0, 10.0)), None);
}

#[test]
fn a_pad_outside_the_field_is_joined_to_the_nearest_room() {
    let fence = Fence::new(&Rect::new(at(0.0, 0.0), at(100.0, 50.0)).into(), 2.0).unwrap();
    let way = fence.way(at(-10.0, 20.0), at(90.0, 40.0)).unwrap();
    assert_eq!(way.len(), 3);
    assert!((2.0..2.6).contains(&way[1].x) && (way[1].y - 20.0).abs() < 1e-6, "{way:?}");
}

#[test]
fn numbers_that_are_none_are_refused_or_outside() {
    let square: Polygon = Rect::new(at(0.0, 0.0), at(100.0, 50.0)).into();
    assert_eq!(Fence::new(&square, f64::NAN).unwrap_err(), FenceError::BadMargin);
    let broken = Polygon::new(vec![at(0.0, 0.0), at(f64::NAN, 1.0), at(5.0, 5.0)].into(), vec![]);
    assert_eq!(Fence::new(&broken, 2.0).unwrap_err(), FenceError::TooLarge);
    let flat = Polygon::new(vec![at(0.0, 0.0), at(9.0, 0.0)].into(), vec![]);
    assert_eq!(Fence::new(&flat, 2.0).unwrap_err(), FenceError::NoRoom);
    let (fence, nowhere) = (Fence::new(&square, 2.0).unwrap(), at(f64::NAN, 1.0));
    assert!(!fence.contains(nowhere) && !fence.contains_leg(at(5.0, 5.0), nowhere));
    assert_eq!(fence.clearance_m(nowhere), f64::NEG_INFINITY);
    assert_eq!((fence.way(nowhere, at(5.0, 5.0)), fence.way(at(5.0, 5.0), nowhere)), (None, None));
}
