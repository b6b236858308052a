//! Cuts a crew's tours into one stint for each member, so that they finish together.
//!
//! Successive parts of one tour are neighbouring blocks worked in the same direction, which is
//! what keeps machines apart. Each begins where the one before will end.

use headland_geometry::{Pose, distance_m};

use crate::pass::{Pass, Role};
use crate::roadmap::{Bystander, Roadmap};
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

/// What one machine drives.
#[derive(Debug, Clone)]
pub struct Stint {
    /// Its index in the job.
    pub index: usize,
    pub machine: Machine,
    /// Never empty.
    pub passes: Vec<Pass>,
}

impl Stint {
    pub fn duration_s(&self) -> f64 {
        self.passes.iter().map(|pass| pass.duration_s(&self.machine)).sum()
    }

    pub fn length_m(&self) -> f64 {
        self.passes.iter().map(|pass| pass.path.length_m()).sum()
    }

    pub fn start(&self) -> Pose {
        self.passes.first().map(|pass| pass.path.start()).unwrap_or_default()
    }

    pub fn end(&self) -> Pose {
        self.passes.last().map(|pass| pass.path.end()).unwrap_or_default()
    }
}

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
        let shifts_m =
            (0..CUT_SHIFTS).map(|it| f64::from(it / 2) * (1.0 - f64::from(it % 2) * 2.0));
        let mut options_m =
            shifts_m.map(|it| ruler.snapped_m(end_m + it * rig.radius_m, stub_m, roadmap));
        cuts_m.push(options_m.find(is_clear).unwrap_or(end_m).max(last_m));
    }
    cuts_m.push(ruler.length_m());
    let stint = |(&(index, machine), ends_m): (&Member, &[f64])| {
        let passes = ruler.slice(ends_m[0], ends_m[1]);
        (!passes.is_empty()).then_some(Stint { index, machine, passes })
    };
    team.iter().zip(cuts_m.windows(2)).filter_map(stint).collect()
}

/// Distances along a whole tour.
struct Ruler<'a> {
    passes: &'a [Pass],
    /// To the start of each pass, and to the end of the last.
    along_m: Vec<f64>,
}

impl<'a> Ruler<'a> {
    fn of(tour: &'a Tour) -> Self {
        let along_m = running_sum(tour.passes.iter().map(|pass| pass.path.length_m()));
        Self { passes: &tour.passes, along_m }
    }

    fn length_m(&self) -> f64 {
        self.along_m[self.passes.len()]
    }

    fn pose_at(&self, along_m: f64) -> Pose {
        let pass = interval(&self.along_m, along_m);
        self.passes[pass].path.pose_at(along_m - self.along_m[pass])
    }

    /// Where a stint that begins at a distance starts, as it leaves out a first link.
    fn work_at(&self, along_m: f64) -> Pose {
        let pass = interval(&self.along_m, along_m);
        match self.passes[pass].role {
            Role::Link => self.passes[pass].path.end(),
            _ => self.pose_at(along_m),
        }
    }

    /// As the crow flies from a machine's start.
    fn approach_m(&self, machine: &Machine, along_m: f64) -> f64 {
        machine.start.map_or(0.0, |start| distance_m(start.at, self.pose_at(along_m).at))
    }

    /// Moves a cut to the end of its pass, if it would leave a stub or lies where no machine can
    /// turn in or away.
    fn snapped_m(&self, along_m: f64, stub_m: f64, roadmap: &Roadmap) -> f64 {
        let crew = roadmap.crew();
        let pass = interval(&self.along_m, along_m);
        let (from_m, to_m) = (self.along_m[pass], self.along_m[pass + 1]);
        let end_m = if along_m - from_m < to_m - along_m { from_m } else { to_m };
        let is_stub = (end_m - along_m).abs() < stub_m;
        if is_stub
            || along_m < from_m
            || along_m > to_m
            || !crew.ground.can_turn(self.pose_at(along_m))
        {
            end_m
        } else {
            along_m
        }
    }

    /// The passes between two distances, without a link at either end.
    fn slice(&self, from_m: f64, to_m: f64) -> Vec<Pass> {
        let part = |(pass, ends_m): (&Pass, &[f64])| {
            let is_within = ends_m[0] > from_m && ends_m[1] < to_m;
            let has_work =
                pass.role != Role::Link && ends_m[1].min(to_m) - ends_m[0].max(from_m) > 0.05;
            (is_within || has_work).then(|| pass.slice(from_m - ends_m[0], to_m - ends_m[0]))
        };
        self.passes.iter().zip(self.along_m.windows(2)).filter_map(part).collect()
    }
}

fn running_sum(parts: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    let sums = parts.map(|part| {
        sum += part;
        sum
    });
    std::iter::once(0.0).chain(sums).collect()
}

/// The index of the mark that begins the interval with a value in it.
fn interval(marks: &[f64], value: f64) -> usize {
    marks.partition_point(|&mark| mark <= value).clamp(1, marks.len() - 1) - 1
}

/// A value on one scale, read off another with the same marks.
fn convert(value: f64, from: &[f64], to: &[f64]) -> f64 {
    let mark = interval(from, value);
    if value >= from[mark + 1] {
        return to[mark + 1];
    }
    to[mark] + (to[mark + 1] - to[mark]) * (value - from[mark]) / (from[mark + 1] - from[mark])
}
