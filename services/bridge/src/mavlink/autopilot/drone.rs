//! What only the drones of a mission have: photographs, a ground to stand on, and ways down.

use headland_geometry::{Coord, LatLon};
use headland_link::mavlink::OnStop;
use headland_protocol::air::{Descent, GROUND_M, Photo};

use super::Autopilot;
use super::steer::Wish;
use crate::Context;
use crate::mavlink::firmware::Mode;
use crate::mavlink::helm::Bearing;

impl Autopilot {
    /// Height and heading are those of its last report: PX4 leaves them out without a rangefinder
    /// and a gimbal.
    pub(super) fn tell_of_photo(&mut self, index: u32, at: LatLon, cx: &mut Context<'_>) {
        let member = cx.member(self.seat);
        let known = member.course.as_ref().zip(member.seen.as_ref());
        let Some((course, seen)) = known.filter(|_| member.vehicle.flies()) else { return };
        let Some(number) = self.album.number(index) else { return };
        let photo = Photo {
            time_ms: seen.report.time_ms,
            route: course.id.clone(),
            number,
            along_m: seen.track.map_or(0.0, |track| track.seen_m),
            lat: at.lat,
            lon: at.lon,
            alt_m: seen.report.alt_m.unwrap_or_default(),
            heading_deg: seen.report.heading_deg,
        };
        cx.photo(self.seat, photo);
    }

    /// The other services tell by a drone's height whether it has landed, so that height must agree
    /// with its land detector.
    pub(super) fn over_ground_m(&self, over_home_m: f64, cx: &Context<'_>) -> f64 {
        match self.journey.height_m {
            _ if !cx.member(self.seat).vehicle.flies() || self.bearing().is_none() => over_home_m,
            None if self.standing_since.is_some() => 0.0,
            _ => over_home_m.max(GROUND_M + 0.01),
        }
    }

    pub(super) fn is_drone_aloft(&self, cx: &Context<'_>) -> bool {
        cx.member(self.seat).vehicle.flies() && self.journey.height_m.is_some()
    }

    /// Whether it returns or lands because the bridge has asked.
    pub(super) fn is_coming_down(&self) -> bool {
        match self.helm.owned {
            Some(Mode::Mission) => self.load.is_homeward(),
            owned => matches!(owned, Some(Mode::Return | Mode::Land)),
        }
    }

    /// What a stop for some reason means.
    pub(super) fn way_down(&self, reason: &str, bearing: Bearing, cx: &Context<'_>) -> Wish {
        let descent = Descent::named(reason).or(match self.options.on_stop {
            OnStop::Hold => None,
            OnStop::Return => Some(Descent::Return),
            OnStop::Land => Some(Descent::Land),
        });
        let is_drone = cx.member(self.seat).vehicle.flies();
        let is_down = is_drone && self.journey.height_m.is_none() && bearing.mode == Mode::Hold;
        match descent {
            // On the ground, the way home is a line that nobody has cleared.
            _ if !(bearing.firmware.flies() && bearing.is_armed) || is_down => Wish::Stand,
            None => Wish::Stand,
            Some(Descent::Land) => Wish::Recall(Mode::Land),
            Some(Descent::Return) => {
                // An autopilot's own return flies straight, through whatever lies between.
                let may_choose = is_drone && matches!(bearing.mode, Mode::Hold | Mode::Mission);
                match may_choose && (self.load.is_homeward() || self.detour_home(cx).is_some()) {
                    true => Wish::Detour,
                    false => Wish::Recall(Mode::Return),
                }
            }
        }
    }

    pub(super) fn detour_home(&self, cx: &Context<'_>) -> Option<Vec<Coord>> {
        let member = cx.member(self.seat);
        member.course.as_ref()?;
        cx.detour_home(self.seat, member.seen.as_ref()?.pose.at)
    }
}
