//! Cuts a track into sorties that each fit a battery.
//!
//! Going on until the battery is used up can turn a drone back at the far end of the field. So the
//! cuts are chosen together, as the shortest path over every place where one could be.

use geo::Coord;
use headland_airspace::Homing;

use crate::track::{Leg, is_turn, legs_along};
use crate::{CoverageError, Job, Sortie};

/// A track is tried for a cut in about this many places, and at the end of every leg.
const PLACES: f64 = 1000.0;
/// At least this many of them fall within one battery's range.
const PLACES_IN_RANGE: f64 = 30.0;
const MAX_PLACES: f64 = 100_000.0;

/// A short working leg, which no cut divides.
struct Piece {
    index: usize,
    /// When it begins and ends, were the track flown in one go.
    begin_s: f64,
    end_s: f64,
    /// From the ground at the pad to its beginning, and from its end back.
    out_s: f64,
    back_s: f64,
}

/// The quickest way found to have flown all the pieces before one, and landed.
#[derive(Clone, Copy)]
struct Best {
    time_s: f64,
    /// The first piece of its last sortie.
    first: usize,
    needs_swap: bool,
}

pub(crate) fn into_sorties(
    job: &Job<'_>,
    home: &Homing,
    track: &[Leg],
) -> Result<Vec<Sortie>, CoverageError> {
    let legs = divided(job, track);
    let pieces = pieces(job, home, &legs)?;
    let best = quickest(job, home, &legs, &pieces)?;
    let mut sorties = Vec::new();
    let mut end = pieces.len();
    loop {
        let Best { first, needs_swap, .. } = best[end];
        let start = if needs_swap { job.pad } else { job.start() };
        let work = match first < end {
            true => &legs[pieces[first].index..=pieces[end - 1].index],
            false => &[],
        };
        let out = job.fence.way(start, work.first().map_or(start, |leg| leg.from));
        let out = out.filter(|_| !work.is_empty()).unwrap_or_default();
        let back = home.way(work.last().map_or(start, |leg| leg.to)).unwrap_or_default();
        let stays = work.is_empty() && start == job.pad;
        let back = legs_along(&back, false).filter(|_| !stays);
        let flown: Vec<_> = legs_along(&out, false).chain(work.to_vec()).chain(back).collect();
        let is_aloft = job.aloft.is_some() && !needs_swap;
        sorties.extend(Sortie::along(&flown, &job.flyer, is_aloft, needs_swap));
        if !needs_swap {
            sorties.reverse();
            return Ok(sorties);
        }
        end = first;
    }
}

fn divided(job: &Job<'_>, track: &[Leg]) -> Vec<Leg> {
    let length_m: f64 = track.iter().map(Leg::length_m).sum();
    let range_m = job.flyer.battery_s * job.flyer.speed_mps;
    let piece_m = (length_m / PLACES).max(job.flyer.swath_m).min(range_m / PLACES_IN_RANGE);
    let piece_m = piece_m.max(length_m / MAX_PLACES);
    let divide = |&leg: &Leg| {
        let count = if leg.working { (leg.length_m() / piece_m).ceil().max(1.0) } else { 1.0 };
        (0..count as u32).map(f64::from).map(move |it| leg.part(it / count, (it + 1.0) / count))
    };
    track.iter().flat_map(divide).collect()
}

/// The time for a way, with a turn at every corner and at the end where it meets the track.
fn way_s(job: &Job<'_>, way: Option<Vec<Coord>>) -> Result<f64, CoverageError> {
    let leg_s = |leg: Leg| leg.length_m() / job.flyer.speed_mps + job.flyer.turn_s;
    Ok(legs_along(&way.ok_or(CoverageError::CutOff)?, false).map(leg_s).sum())
}

fn pieces(job: &Job<'_>, home: &Homing, legs: &[Leg]) -> Result<Vec<Piece>, CoverageError> {
    let commute_s = |at| Ok(way_s(job, home.way(at))? + job.flyer.climb_s());
    let (mut pieces, mut time_s) = (Vec::new(), 0.0);
    for (index, leg) in legs.iter().enumerate() {
        let turns = index > 0 && is_turn(legs[index - 1].vector(), leg.vector());
        let begin_s = time_s + if turns { job.flyer.turn_s } else { 0.0 };
        time_s = begin_s + leg.length_m() / job.flyer.speed_mps;
        if leg.working {
            let (out_s, back_s) = (commute_s(leg.from)?, commute_s(leg.to)?);
            pieces.push(Piece { index, begin_s, end_s: time_s, out_s, back_s });
        }
    }
    Ok(pieces)
}

/// One entry for each number of pieces flown, from none to all.
fn quickest(
    job: &Job<'_>,
    home: &Homing,
    legs: &[Leg],
    pieces: &[Piece],
) -> Result<Vec<Best>, CoverageError> {
    let flyer = &job.flyer;
    let mut best =
        vec![Best { time_s: f64::INFINITY, first: 0, needs_swap: false }; pieces.len() + 1];
    // With too little battery for any work, the first sortie is only the way home.
    best[0].time_s = match job.aloft {
        Some(at) => way_s(job, home.way(at))? + flyer.climb_s(),
        None => 0.0,
    };
    let try_sorties = |best: &mut [Best], first: usize, out_s: f64, needs_swap: bool| {
        let (before_s, budget_s) = match needs_swap {
            true => (best[first].time_s + flyer.swap_s, flyer.battery_s),
            false => (0.0, job.left_s),
        };
        for (last, best) in pieces[first..].iter().zip(&mut best[first + 1..]) {
            let worked_s = out_s + last.end_s - pieces[first].begin_s;
            if worked_s > budget_s {
                break;
            }
            let time_s = before_s + worked_s + last.back_s;
            if worked_s + last.back_s <= budget_s && time_s < best.time_s - 1e-6 {
                *best = Best { time_s, first, needs_swap };
            }
        }
    };
    if let Some(piece) = pieces.first() {
        let out_s = match job.aloft {
            Some(at) => way_s(job, job.fence.way(at, legs[piece.index].from))?,
            None => piece.out_s,
        };
        try_sorties(&mut best, 0, out_s, false);
    }
    for (first, piece) in pieces.iter().enumerate() {
        try_sorties(&mut best, first, piece.out_s, true);
    }
    if best[pieces.len()].time_s.is_finite() {
        return Ok(best);
    }
    let away = legs.iter().filter(|leg| leg.working).filter_map(|leg| home.distance_m(leg.to));
    Err(CoverageError::OutOfReach { away_m: away.fold(0.0, f64::max), battery_s: flyer.battery_s })
}
