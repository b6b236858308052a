//! Cuts a crew's tours into one stint for each member, so that they finish together.
//!
//! Successive parts of one tour are neighbouring blocks worked in the same direction, which is
//! what keeps machines apart. Each begins where the one before will end.

use crate::bystander::Bystander;
use crate::pass::Pass;
use crate::roadmap::Roadmap;
use crate::ruler::{Ruler, convert, running_sum};
use crate::stint::Stint;
use crate::tour::Tour;
use crate::{Machine, starts};

/// A machine is not sent out for less than this many times the room that it needs to turn.
const LEAST_STINT_CIRCLES: f64 = 6.0;

/// A part of the field that cannot be reached from the rest takes up a whole machine, so it must
/// hold this share of the work.
const NOTABLE_TOUR: f64 = 0.02;

/// A stint is made this much longer or shorter for the sake of ending on the headland.
const TIDINESS: f64 = 0.015;

/// How many places around the ideal one are tried for a cut, a turning radius apart.
const CUT_SHIFTS: u32 = 40;

type Member = (usize, Machine);

/// The stints of a crew. `standing` are the machines that have a start, by their index in the job.
pub fn share(
    tours: &[Tour],
    roadmap: &Roadmap,
    standing: &[(usize, Bystander)],
    earlier: &[Stint],
    room_m: f64,
) -> Vec<Stint> {
    let mut stints = Vec::new();
    let at_start = |it: &Stint| Bystander { outline: it.machine.footprint.at(it.start()), room_m };
    let mut taken: Vec<Bystander> = earlier.iter().map(at_start).collect();
    taken.extend(standing.iter().map(|(_, it)| it));
    for (tour, team) in tours.iter().zip(teams(tours, roadmap)) {
        for mut stint in cut(tour, &lined_up(tour, team), roadmap, &mut taken, room_m) {
            let others = standing.iter().filter(|(index, _)| *index != stint.index);
            let others: Vec<Bystander> = others.map(|(_, other)| *other).collect();
            let Some(start) = stint.machine.start else {
                stints.push(stint);
                continue;
            };
            let way = |past| starts::way(start, stint.start(), past, roadmap);
            if let Some(path) = way(&others).or_else(|| way(&[])) {
                stint.passes.insert(0, Pass::link(path));
                stints.push(stint);
            }
        }
    }
    stints
}

/// Who works which tour. Each member joins the one that it can reach and helps most: first any
/// worthwhile tour that has nobody, then the one that would end last.
fn teams(tours: &[Tour], roadmap: &Roadmap) -> Vec<Vec<Member>> {
    let crew = roadmap.crew();
    let least_m = LEAST_STINT_CIRCLES * crew.rig.circle_m();
    let notable_m = NOTABLE_TOUR * crew.work_m();
    let mut teams: Vec<Vec<Member>> = vec![Vec::new(); tours.len()];
    let mut members = crew.members.clone();
    members.sort_by_key(|(_, machine)| machine.start.is_none());
    for member in members {
        let need = |tour: usize| {
            let share_m = tours[tour].work_m() / (teams[tour].len() + 1) as f64;
            let is_first = teams[tour].is_empty();
            let is_worth = (tour == 0 && is_first)
                || (share_m >= least_m && (!is_first || share_m >= notable_m));
            let speed_mps: f64 = teams[tour].iter().map(|(_, it)| it.work_speed_mps).sum();
            is_worth.then(|| tours[tour].work_m() / speed_mps.max(1e-6))
        };
        let can_reach = |tour: usize| {
            member.1.start.is_none_or(|start| {
                let to = tours[tour].passes[0].path.start();
                starts::way(start, to, &[], roadmap).is_some()
            })
        };
        let mut open: Vec<_> = (0..tours.len()).filter_map(|it| Some((it, need(it)?))).collect();
        open.sort_by(|a, b| b.1.total_cmp(&a.1));
        if let Some((tour, _)) = open.into_iter().find(|&(tour, _)| can_reach(tour)) {
            teams[tour].push(member);
        }
    }
    teams
}

/// A team in the order of their stints, swapped about until the drives from their starts are
/// short. Short drives seldom cross.
fn lined_up(tour: &Tour, mut team: Vec<Member>) -> Vec<Member> {
    let ruler = Ruler::of(tour);
    let driving_m = |team: &[Member]| -> f64 {
        let speed_mps: f64 = team.iter().map(|(_, it)| it.work_speed_mps).sum();
        let mut along_m = 0.0;
        let drive_m = |(_, machine): &Member| {
            let drive_m = ruler.approach_m(machine, along_m);
            along_m += ruler.length_m() * machine.work_speed_mps / speed_mps;
            drive_m
        };
        team.iter().map(drive_m).sum()
    };
    for _ in 0..3 {
        for (a, b) in (0..team.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let before_m = driving_m(&team);
            team.swap(a, b);
            if driving_m(&team) >= before_m {
                team.swap(a, b);
            }
        }
    }
    team
}

fn cut(
    tour: &Tour,
    team: &[Member],
    roadmap: &Roadmap,
    taken: &mut Vec<Bystander>,
    room_m: f64,
) -> Vec<Stint> {
    let ruler = Ruler::of(tour);
    let clock =
        |(_, machine): &Member| running_sum(tour.passes.iter().map(|it| it.duration_s(machine)));
    let clocks: Vec<Vec<f64>> = team.iter().map(clock).collect();
    let ends_within = |limit_s: f64| {
        let mut along_m = 0.0;
        let end_m = |((_, machine), clock_s): (&Member, &Vec<f64>)| {
            let approach_s = 1.3 * ruler.approach_m(machine, along_m) / machine.work_speed_mps;
            let end_s = convert(along_m, &ruler.along_m, clock_s) + (limit_s - approach_s).max(0.0);
            along_m = convert(end_s, clock_s, &ruler.along_m);
            along_m
        };
        team.iter().zip(&clocks).map(end_m).collect::<Vec<f64>>()
    };
    let (mut too_short_s, mut enough_s) = (0.0, 1e9);
    while enough_s - too_short_s > 0.1 {
        let limit_s = (too_short_s + enough_s) / 2.0;
        match ends_within(limit_s).last().is_none_or(|&end_m| end_m >= ruler.length_m()) {
            true => enough_s = limit_s,
            false => too_short_s = limit_s,
        }
    }
    let rig = &roadmap.crew().rig;
    let stub_m = rig.circle_m().max(TIDINESS * ruler.length_m() / team.len() as f64);
    let mut cuts_m = vec![0.0];
    for (end_m, (_, next)) in ends_within(enough_s).into_iter().zip(team.iter().skip(1)) {
        let outline = |along_m: f64| rig.footprint.at(ruler.work_at(along_m));
        let last_m = cuts_m[cuts_m.len() - 1];
        taken.push(Bystander { outline: outline(last_m), room_m });
        // A machine needs more than standing room: it has to be able to drive off.
        let is_clear = |&along_m: &f64| {
            let is_near =
                |it: &Bystander| it.outline.is_within(&outline(along_m), it.room_m + rig.radius_m);
            next.start.is_some() || !taken.iter().any(is_near)
        };
        // One that comes from a start of its own needs room to turn in.
        let suits = |pose| next.start.is_none() || roadmap.crew().ground.can_turn(pose);
        let shifts_m =
            (0..CUT_SHIFTS).map(|it| f64::from(it / 2) * (1.0 - f64::from(it % 2) * 2.0));
        let mut options_m =
            shifts_m.map(|it| ruler.snapped_m(end_m + it * rig.radius_m, stub_m, suits));
        cuts_m.push(options_m.find(is_clear).unwrap_or(end_m).max(last_m));
    }
    cuts_m.push(ruler.length_m());
    let stint = |(&(index, machine), ends_m): (&Member, &[f64])| {
        let passes = ruler.slice(ends_m[0], ends_m[1]);
        (!passes.is_empty()).then_some(Stint { index, machine, passes })
    };
    team.iter().zip(cuts_m.windows(2)).filter_map(stint).collect()
}
