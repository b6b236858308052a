//! Drones in the air that are nearer to each other than the separation, by their own reports.

use headland_fleet::Member;
use headland_geometry::distance_m;

use super::Airspace;
use crate::alarms::Voice;

/// Two drones have parted when they are this far beyond the limit.
const PARTED_M: f64 = 0.3;

impl Airspace {
    /// Raises and clears the alarms about one member and each other drone.
    pub(super) fn measure(&mut self, member: usize, voice: &mut Voice<'_>) {
        let (now, mission) = (voice.now, voice.mission);
        // A silent one is no longer where it was heard; its claim keeps the others away.
        let aloft = |index: usize| {
            let member = &mission.members[index];
            let is_aloft = !member.is_on_ground() && !member.is_silent(now, mission.limits());
            Some((member, member.seen.as_ref().filter(|_| is_aloft)?))
        };
        let alt_m = |(member, seen): (&Member, &headland_fleet::Sighting)| {
            seen.alt_m(member.course.as_ref())
        };
        for other in self.claims.iter().map(|claim| claim.member).filter(|&it| it != member) {
            let pair = (member.min(other), member.max(other));
            let was_close = self.close.contains(&pair);
            let limit_m = mission.limits().separation_m + if was_close { PARTED_M } else { 0.0 };
            let found = aloft(member).zip(aloft(other)).and_then(|(ours, theirs)| {
                let (here, there) = (ours.1.pose.at, theirs.1.pose.at);
                let level_m = distance_m(here, there) - ours.1.error_m - theirs.1.error_m;
                let gap_m = level_m.max(0.0).hypot(alt_m(ours) - alt_m(theirs));
                (gap_m < limit_m).then_some((gap_m, (here + there) / 2.0))
            });
            match found {
                Some(_) => self.close.insert(pair),
                None => self.close.remove(&pair),
            };
            if found.is_some() || was_close {
                voice.very_close(member, other, found);
            }
        }
    }

    /// A drone that a member is very close to.
    pub(super) fn very_close_to(&self, member: usize) -> Option<usize> {
        let pair = self.close.iter().find(|&&(one, other)| one == member || other == member);
        pair.map(|&(one, other)| if one == member { other } else { one })
    }
}
