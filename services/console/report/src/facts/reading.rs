//! Hands each message to whatever keeps track of it.

use std::collections::BTreeMap;

use headland_fleet::{Fleet, Mission, News};
use headland_geometry::Frame;
use headland_protocol::{MAX_RANGE_M, Message, Phase, VehicleId, air};
use headland_recording::Recorded;
use headland_service::{Input, Instant, Outbox};

use super::talks::dropped_out;
use super::{
    Actions, Alarms, Coverage, Facts, Flaws, Logbook, Notices, Photos, Span, Sprayed, Talks,
};
use crate::ground::{Applied, Canvases};
use crate::words;

pub struct Reading {
    fleet: Fleet,
    /// The latest that the mission can end, which sets the plots' resolution.
    horizon: Instant,
    now: Option<Instant>,
    started: Option<Instant>,
    over: Option<Instant>,
    vehicles: BTreeMap<VehicleId, Logbook>,
    canvases: Canvases,
    photos: Photos,
    talks: Talks,
    alarms: Alarms,
    notices: Notices,
    actions: Actions,
    pub flaws: Flaws,
}

impl Reading {
    pub fn new(recorded: &Recorded) -> Self {
        let (now, started, over, vehicles, canvases) = Default::default();
        let (photos, talks, alarms, notices, actions) = Default::default();
        let (fleet, horizon, flaws) = (Fleet::with_routes(), recorded.ended, Flaws::of(recorded));
        Self {
            fleet,
            horizon,
            now,
            started,
            over,
            vehicles,
            canvases,
            photos,
            talks,
            alarms,
            notices,
            actions,
            flaws,
        }
    }

    pub fn advance(&mut self, now: Instant) {
        let last = self.now.replace(now).unwrap_or(now);
        if self.flaws.is_blank(last, now) {
            self.vehicles.values_mut().for_each(|logbook| logbook.blank(last, now));
        }
    }

    pub fn hear(&mut self, now: Instant, message: &Message, is_retained: bool) {
        let input = if is_retained { Input::Retained(message) } else { Input::Message(message) };
        let news = self.fleet.handle(now, input, &mut Outbox::default());
        if let Message::Status(status) = message {
            self.flaws.first_phase.get_or_insert(status.phase);
        }
        if !is_retained {
            self.alarms.hear(now, message, self.fleet.mission());
            self.notices.hear(now, message);
            self.actions.hear(now, message, self.fleet.mission());
        }
        let Some(mission) = self.fleet.mission_mut() else { return };
        match (news, message) {
            (Some(News::Sighting(index)), _) => {
                if let Some(logbook) = self.vehicles.get_mut(mission.id(index)) {
                    logbook.see(mission, index, &mut self.canvases);
                }
                self.actions.see(&mission.members[index]);
            }
            (Some(News::Mission), _) => {
                self.canvases.plan(mission, &mission.members);
                self.follow_status(now);
                self.follow_plan(now);
            }
            (Some(News::Revision), _) => {
                let rerouted = mission.rerouted.iter().map(|index| &mission.members[*index]);
                self.canvases.plan(mission, rerouted);
                self.follow_plan(now);
            }
            (Some(News::Status), _) => self.follow_status(now),
            (None, Message::Air(id, air::Said::Photo(photo))) => {
                let drone = mission.index_of(id).map(|index| &mission.members[index].vehicle);
                if let Some(drone) = drone.filter(|it| it.flies())
                    && mission.frame.range_m(photo.position()) <= MAX_RANGE_M
                    && self.photos.add(now, id, photo)
                {
                    self.canvases.film.expose(mission, drone, photo);
                }
            }
            (None, Message::Survey(id, said)) => {
                self.talks.hear(now, id, said, &mission.plan);
                self.vehicles.get_mut(id).into_iter().for_each(|it| it.hear(now, message));
            }
            (
                None,
                Message::Unit(id, _)
                | Message::Sensing(id, _)
                | Message::Orchard(id, _)
                | Message::Cable(id, _),
            ) => {
                self.vehicles.get_mut(id).into_iter().for_each(|it| it.hear(now, message));
            }
            (None, Message::Progress(id, progress)) => {
                if let Some((index, logbook)) = mission.index_of(id).zip(self.vehicles.get_mut(id))
                    && logbook.vehicle.route.as_ref() == Some(&progress.route)
                {
                    mission.members[index].hint(progress.along_m);
                    logbook.progress = Some(progress.clone());
                }
            }
            _ => {}
        }
    }

    fn follow_plan(&mut self, now: Instant) {
        let Some(Mission { plan, .. }) = self.fleet.mission() else { return };
        self.talks.follow_plan(now, plan);
        let out = plan.survey.as_ref().map(dropped_out).unwrap_or_default();
        for vehicle in &plan.vehicles {
            let logbook = self.vehicles.get_mut(&vehicle.id);
            logbook.into_iter().for_each(|it| it.revise(now, vehicle, out.contains(&vehicle.id)));
        }
    }

    fn follow_status(&mut self, now: Instant) {
        let Some(mission) = self.fleet.mission() else { return };
        let Mission { members, status, .. } = mission;
        let started = self.started.or((status.phase == Phase::Running).then_some(now));
        self.over = self.over.or(status.phase.is_over().then_some(now));
        for member in members {
            let begin = || Logbook::new(member, members.len(), &self.canvases);
            let logbook = self.vehicles.entry(member.vehicle.id.clone()).or_insert_with(begin);
            if let Some(from) = started {
                logbook.clock_in(Span { from, to: self.horizon });
            }
            if status.retired.contains(&member.vehicle.id) {
                logbook.retire(now);
            }
            if let Some(over) = self.over {
                logbook.clock_out(over);
            }
        }
        self.started = started;
    }

    pub fn finish(mut self, recorded: &Recorded) -> Option<Facts> {
        let mission = self.fleet.mission()?;
        let span =
            Span { from: self.started.unwrap_or(recorded.began), to: self.over.or(self.now)? };
        let ids = mission.plan.vehicles.iter().map(|vehicle| &vehicle.id);
        let mut vehicles = Vec::from_iter(ids.filter_map(|id| self.vehicles.remove(id)));
        vehicles.iter_mut().for_each(|logbook| logbook.close(span.to, &mut self.canvases));
        self.flaws.last_phase = Some(mission.status.phase);
        let names = recorded.parts.iter().filter_map(|part| part.path.file_name());
        let Mission { plan, status, .. } = mission;
        Some(Facts {
            name: words::excerpt(&plan.name, words::MAX_TEXT_CHARS),
            site: recorded.site.0.to_string(),
            files: names.map(|name| name.to_string_lossy().into_owned()).collect(),
            applied: Applied::of(mission, self.canvases.field),
            coverage: Coverage::of(mission, self.canvases.film),
            sprayed: Sprayed::of(mission, self.canvases.trees),
            photos: self.photos,
            talks: self.talks,
            plan: plan.clone(),
            status: status.clone(),
            frame: Frame::new(plan.origin),
            span,
            vehicles,
            alarms: self.alarms,
            notices: self.notices,
            actions: self.actions,
            flaws: self.flaws,
        })
    }
}
