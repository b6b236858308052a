//! Keeps an autopilot supplied with the piece that it needs next.

use headland_service::Instant;

use super::Autopilot;
use crate::mavlink::album::Album;
use crate::mavlink::firmware::Mode;
use crate::mavlink::helm::{Bearing, Errand};
use crate::mavlink::piece::Goal;
use crate::mavlink::recipe::Recipe;
use crate::{Context, Order};

/// One that stands for so long near the end of its piece is through, though it has not said so.
const THROUGH_S: f64 = 3.0;

/// A drone that has landed is left in its mission for so long, which disarms it.
const DISARMING_S: f64 = 10.0;

impl Autopilot {
    /// A revision of the plan may give it another route. All that is known of the vehicle stays.
    pub(super) fn follow_route(&mut self, cx: &Context<'_>) {
        let route = &cx.member(self.seat).vehicle.route;
        if *route != self.journey.route {
            self.journey.begin(route.clone());
            (self.album, self.helm.aimed) = (Album::default(), None);
            if !self.load.is_homeward() {
                self.load.discard(&mut self.say);
            }
        }
    }

    /// Gives it its route, or its way home, while nothing can come of that, and then names the item
    /// to set off with.
    pub(super) fn provide(
        &mut self,
        now: Instant,
        bearing: Bearing,
        goes_home: bool,
        cx: &Context<'_>,
    ) -> Option<u16> {
        let member = cx.member(self.seat);
        if self.load.piece().is_some() && self.load.is_homeward() != goes_home {
            self.load.discard(&mut self.say);
        }
        let is_idle =
            bearing.mode == Mode::Hold || !bearing.is_armed && bearing.mode != Mode::Mission;
        let is_free = is_idle && !matches!(self.helm.errand(), Some(Errand::Enter(_)));
        // A drone that hovers on its way home has no use for its route, unless it is told to go.
        let is_astray = member.vehicle.flies()
            && member.has_left_route()
            && !(goes_home || matches!(cx.order(self.seat), Order::Go(_)));
        if !is_free || is_astray || !self.is_heard(now) || self.journey.is_finished(member) {
            self.load.interrupt(&mut self.say);
            return None;
        }
        let is_settled = self.standing_since.is_some() || self.load.transfer().is_some();
        let is_known = self.parameters.are_read || self.parameters.resumes(bearing.firmware);
        if !(is_settled && is_known && self.is_placed(now)) {
            return None;
        }
        let recipe = Recipe {
            firmware: bearing.firmware,
            wiring: self.wiring(bearing, cx),
            course: member.course.as_ref()?,
            frame: &cx.mission().frame,
            turn_radius_m: member.vehicle.turn_radius_m,
            height_m: self.options.alt_m.map(f64::from),
            lands: member.vehicle.flies(),
        };
        let may_skip = self.parameters.resumes(bearing.firmware);
        let from = self.journey.standpoint(member)?;
        // One that has drifted to where the line is straight has only that to fly.
        let way = || self.detour_home(cx).or_else(|| Some(vec![from.at, cx.pad(self.seat)?]));
        let way_home = if goes_home { Some(way()?) } else { None };
        self.load.provide(now, (recipe, from), way_home.as_deref(), may_skip, &mut self.say)
    }

    /// ArduPilot stays in AUTO at the end of a mission.
    pub(super) fn end_piece(&mut self, now: Instant, cx: &Context<'_>) {
        let Some(piece) = self.load.held().filter(|_| self.is_running()) else { return };
        let Some(since) = self.standing_since else { return };
        let waited_s = now.since_s(self.journey.run_began.unwrap_or(since).max(since));
        let is_down = self.journey.height_m.is_none() && waited_s >= DISARMING_S;
        if piece.goal != Goal::Waypoint && !is_down {
            return;
        }
        let has_waited = waited_s >= THROUGH_S;
        let is_near = self.journey.is_near_end(piece, cx.member(self.seat));
        if is_near && (self.journey.is_through || has_waited) {
            self.journey.done_m = piece.end_m;
            self.load.forget();
        } else if self.journey.is_through && has_waited {
            self.load.forget();
        }
    }
}
