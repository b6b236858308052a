//! The mission and its vehicles, kept up to date from the bus.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use headland_airspace::Fence;
use headland_geometry::Frame;
use headland_protocol::{
    Filter, Limits, MAX_RANGE_M, Message, Phase, Plan, Status, Telemetry, Topic, VehicleId,
};
use headland_service::{Every, Input, Instant, Outbox};

use crate::Member;
use crate::briefing::Briefing;
use crate::revision::Revision;

/// What an input told the [`Fleet`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum News {
    /// There is a new mission. Whatever was known of an earlier one no longer holds.
    Mission,
    /// The mission's status has changed, or has been confirmed.
    Status,
    /// The plan has been revised, and the members in [`Mission::rerouted`] have new routes.
    Revision,
    /// The member with this index has reported.
    Sighting(usize),
}

/// A whole mission.
#[derive(Debug)]
pub struct Mission {
    /// As published.
    pub plan: Plan,
    /// The plane that positions are computed in.
    pub frame: Frame,
    /// The newest revision.
    pub status: Status,
    /// Whether the mission service has been heard to say so. Until then, all of this may be what a
    /// broker kept of a mission long past.
    pub is_confirmed: bool,
    /// When this service learned of it.
    pub since: Instant,
    /// In the plan's order.
    pub members: Vec<Member>,
    /// The members whose routes the last revision of the plan changed.
    pub rerouted: Vec<usize>,
    indices: BTreeMap<VehicleId, usize>,
    pub(crate) fence: OnceLock<Option<Fence>>,
}

impl Mission {
    /// Where a vehicle is in `members`.
    pub fn index_of(&self, vehicle: &VehicleId) -> Option<usize> {
        self.indices.get(vehicle).copied()
    }

    /// The name of a member.
    pub fn id(&self, index: usize) -> &VehicleId {
        &self.members[index].vehicle.id
    }

    /// What counts as wrong.
    pub fn limits(&self) -> &Limits {
        &self.plan.limits
    }

    /// Whether the operator has taken a member out for good.
    pub fn is_retired(&self, index: usize) -> bool {
        self.status.retired.contains(self.id(index))
    }

    /// Whether the mission is running, and a member has been started and not retired.
    pub fn is_under_way(&self, index: usize) -> bool {
        self.status.phase == Phase::Running
            && !self.status.waiting.contains(self.id(index))
            && !self.is_retired(index)
    }

    /// Whether a plan is the one in force, or another revision of it.
    fn knows(&self, plan: &Plan) -> bool {
        let own = &self.plan;
        plan.mission == own.mission && (plan.revision != own.revision || plan == own)
    }

    fn hear(
        &mut self,
        now: Instant,
        vehicle: &VehicleId,
        report: &Telemetry,
        out: &mut Outbox,
    ) -> Option<News> {
        let refusal = match self.index_of(vehicle) {
            None => "no such vehicle is in the mission",
            // The frame would fold such a position back onto the farm.
            Some(_) if self.frame.range_m(report.position()) > 10.0 * MAX_RANGE_M => {
                "the position is over 1,000 km from the site"
            }
            Some(index) => {
                let is_new = self.members[index].hear(now, report, &self.frame);
                return is_new.then_some(News::Sighting(index));
            }
        };
        out.drop_message(Topic::Telemetry(vehicle.clone()), refusal);
        None
    }
}

/// Give it every input; it keeps the [`Mission`], and asks for what is missing of it.
#[derive(Debug)]
pub struct Fleet {
    mission: Option<Mission>,
    briefing: Briefing,
    revision: Revision,
    wants_routes: bool,
    ask: Every,
    /// The first beat passes in silence, to let retained messages arrive.
    has_waited: bool,
}

impl Fleet {
    /// A fleet whose members are followed along their routes.
    pub fn with_routes() -> Self {
        Self { wants_routes: true, ..Self::without_routes() }
    }

    /// A fleet whose members have no `course` and no `track`.
    pub fn without_routes() -> Self {
        Self {
            mission: None,
            briefing: Briefing::default(),
            revision: Revision::default(),
            wants_routes: false,
            ask: Every::millis(1000),
            has_waited: false,
        }
    }

    /// The filters that it needs, then the service's own. Telemetry is among the latter.
    pub fn subscriptions(&self, more: impl IntoIterator<Item = Filter>) -> Vec<Filter> {
        let routes = self.wants_routes.then_some(Filter::Routes);
        [Filter::Plan, Filter::Status].into_iter().chain(routes).chain(more).collect()
    }

    /// The mission, once all of it has arrived.
    pub fn mission(&self) -> Option<&Mission> {
        self.mission.as_ref()
    }

    /// The same, for [`Member::hint`].
    pub fn mission_mut(&mut self) -> Option<&mut Mission> {
        self.mission.as_mut()
    }

    /// When it next wants an [`Input::Deadline`].
    pub fn next_deadline(&self) -> Instant {
        self.ask.next()
    }

    /// Takes in any input.
    pub fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) -> Option<News> {
        let is_live = matches!(input, Input::Message(_));
        let Some(message) = input.message() else {
            self.ask_for_the_rest(now, out);
            return None;
        };
        if self.revise(message, out) {
            return Some(News::Revision);
        }
        match (message, &mut self.mission) {
            (Message::Telemetry(vehicle, report), Some(mission)) if is_live => {
                return mission.hear(now, vehicle, report, out);
            }
            (Message::Status(status), Some(mission)) if status.mission == mission.plan.mission => {
                let is_newer = status.revision >= mission.status.revision;
                let is_news = is_newer && *status != mission.status;
                let confirms = is_live && is_newer && !mission.is_confirmed;
                if is_news {
                    mission.status = status.clone();
                }
                mission.is_confirmed |= confirms;
                if is_live {
                    self.briefing.status = None;
                }
                return (is_news || confirms).then_some(News::Status);
            }
            (Message::Plan(plan), Some(mission)) if mission.knows(plan) => return None,
            (Message::Route(vehicle, route), Some(mission))
                // The next mission may keep a route of this one.
                if self.briefing.plan.is_none() && mission.index_of(vehicle).is_some_and(|index| {
                    mission.members[index].vehicle.route.as_ref() == Some(&route.id)
                }) =>
            {
                return None;
            }
            (Message::Status(status), _) => self.briefing.status = Some((status.clone(), is_live)),
            (Message::Plan(plan), _) => self.briefing.plan = Some(plan.clone()),
            (Message::Route(vehicle, route), _) => self.briefing.add_route(vehicle, route),
            _ => return None,
        }
        let (plan, (status, is_confirmed), members) =
            self.briefing.take_whole(self.wants_routes, out)?;
        let indices = members.iter().map(|member| member.vehicle.id.clone()).zip(0..).collect();
        let (frame, since) = (Frame::new(plan.origin), now);
        let (rerouted, fence) = Default::default();
        self.mission = Some(Mission {
            plan,
            frame,
            status,
            is_confirmed,
            since,
            members,
            rerouted,
            indices,
            fence,
        });
        self.revision = Revision::default();
        Some(News::Mission)
    }

    /// Says whether a message has completed a revision of the plan.
    fn revise(&mut self, message: &Message, out: &mut Outbox) -> bool {
        let Some(mission) = &mut self.mission else { return false };
        match message {
            Message::Plan(plan) if plan.mission == mission.plan.mission => {
                self.revision.add_plan(plan, mission)
            }
            Message::Route(vehicle, route) => self.revision.add_route(vehicle, route, mission),
            _ => return false,
        }
        self.revision.apply(mission, self.wants_routes, out)
    }

    fn ask_for_the_rest(&mut self, now: Instant, out: &mut Outbox) {
        if !(self.ask.is_due(now) && std::mem::replace(&mut self.has_waited, true)) {
            return;
        }
        let lacks = match self.mission.as_ref().filter(|_| self.briefing.status.is_none()) {
            Some(mission) => self.revision.lacks(mission, self.wants_routes),
            None => Some(self.briefing.lacks(self.wants_routes)),
        };
        lacks.into_iter().for_each(|resend| out.publish(Message::Resend(resend)));
    }
}
