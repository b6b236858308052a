//! Moves and drops the corners of a path for as long as that pays.

use std::ops::Range;

use geo::Coord;

use super::path::Path;
use crate::plane::{cross, left_of, unit};

/// The steps by which a corner moves, in swaths.
const STEPS: [f64; 3] = [0.5, 0.17, 0.06];
/// A change must save this many swaths of flight, or it only follows the samples' noise.
const LEAST_GAIN: f64 = 0.02;

/// One pass along the whole path.
pub(super) fn all(path: &mut Path<'_>) {
    let mut index = 1;
    while index + 1 < path.points.len() && !path.is_spent() {
        if !drop_corner(path, index) {
            shift_leg(path, index);
            settle(path, index..index + 1);
            index += 1;
        }
        path.canvas.keep();
    }
}

/// Moves each of some corners to where it is best. Returns the change in cost.
pub(super) fn settle(path: &mut Path<'_>, corners: Range<usize>) -> f64 {
    let mut change_m = 0.0;
    for index in corners.start.max(1)..corners.end.min(path.points.len() - 1) {
        for step in STEPS {
            let [before, at, after] = [index - 1, index, index + 1].map(|it| path.points[it]);
            let (arriving, leaving) = (unit(at - before), unit(after - at));
            let third = match cross(arriving, leaving).abs() < 0.5 {
                true => left_of(arriving),
                false => unit(arriving - leaving),
            };
            for direction in [arriving, leaving, third] {
                change_m += slide(path, index..index + 1, direction * step);
            }
        }
    }
    change_m
}

/// Moves a whole leg: along the one before it, and sideways.
fn shift_leg(path: &mut Path<'_>, index: usize) {
    if let Some(&[before, from, to, _]) = path.points.get(index - 1..index + 3) {
        for step in STEPS {
            slide(path, index..index + 2, unit(from - before) * step);
            slide(path, index..index + 2, left_of(unit(to - from)) * step);
        }
    }
}

/// Moves corners by some swaths, forwards or else backwards, again and again while that pays. One
/// that meets the edge of the room glides along it.
fn slide(path: &mut Path<'_>, corners: Range<usize>, step: Coord) -> f64 {
    const MOST_STEPS: usize = 40;
    let (swath_m, mut change_m) = (path.prices.swath_m, 0.0);
    for step in [step * swath_m, step * -swath_m] {
        for _ in 0..MOST_STEPS {
            let moved = path.points[corners.clone()].iter();
            let moved: Vec<_> = moved.map(|&at| path.fence.nearest_room(at + step)).collect();
            match path.replace(corners.clone(), &moved, -LEAST_GAIN * swath_m) {
                Some(saved_m) => change_m += saved_m,
                None => break,
            }
        }
        if change_m < 0.0 {
            break;
        }
    }
    change_m
}

/// Leaves out a corner or two, or makes one of two, and lets the neighbours make up for it.
fn drop_corner(path: &mut Path<'_>, index: usize) -> bool {
    let mut changes = vec![(1, None)];
    if let Some(&[before, from, to, after]) = path.points.get(index - 1..index + 3) {
        let (arriving, leaving) = (unit(from - before), unit(after - to));
        let meeting = from + arriving * (cross(to - from, leaving) / cross(arriving, leaving));
        let meeting = path.fence.has_room_at(meeting).then_some(meeting);
        changes.push((2, None));
        changes.extend(meeting.into_iter().chain([(from + to) / 2.0]).map(|it| (2, Some(it))));
    }
    // What the neighbours can be expected to win back.
    let hope_m = 0.5 * path.prices.turn_m;
    changes.into_iter().any(|(count, new)| {
        let change_m = path.venture(0.0, |path| {
            let change_m = path.replace(index..index + count, new.as_slice(), hope_m)?;
            Some(change_m + settle(path, index - 1..index + 1 + new.as_slice().len()))
        });
        change_m.is_some_and(|it| it < 0.0)
    })
}
