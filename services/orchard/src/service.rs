//! The service: a guide for each orchard tractor in its share of the fleet.

use std::collections::BTreeMap;
use std::sync::Arc;

use headland_fleet::{AlarmBook, Fleet, Level, Mission, News};
use headland_localiser::Rows;
use headland_planner::orchard::Chart;
use headland_protocol::sensing::{self, Said};
use headland_protocol::{Filter, Message, Name, ServiceId, VehicleId};
use headland_service::{Blueprint, Input, Instant, Outbox, Random, Service, Share, Sharing};
use rand::SeedableRng;

use crate::Tables;
use crate::guide::{Guide, Post};

const NAME: &str = "orchard";

/// An alarm's code and subject.
type Concern = (String, Option<String>);

/// The service.
pub fn blueprint(tables: Tables) -> Blueprint {
    Blueprint::new(ServiceId::only(NAME), move |boot| {
        Ok(Orchard {
            tables: tables.clone(),
            fleet: Fleet::with_routes(),
            ground: None,
            guides: BTreeMap::new(),
            standing: BTreeMap::new(),
            book: AlarmBook::new(boot),
            random: boot.random(),
        })
    })
    .shared(Sharing::ByVehicle { inherits: false })
}

struct Orchard {
    tables: Tables,
    fleet: Fleet,
    ground: Option<(Chart, Arc<Rows>)>,
    /// By the member's index. Each begins with the first reading of its tractor.
    guides: BTreeMap<usize, Guide>,
    standing: BTreeMap<usize, Vec<Concern>>,
    book: AlarmBook<(usize, Concern)>,
    random: Random,
}

impl Service for Orchard {
    fn subscriptions(&self) -> Vec<Filter> {
        use sensing::{CLOUD, CONTROLLER, GNSS, GYRO, ODOMETRY, SCAN};
        self.fleet
            .subscriptions([GNSS, ODOMETRY, GYRO, SCAN, CLOUD, CONTROLLER].map(Filter::Channel))
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        match (self.fleet.handle(now, input, out), input) {
            (Some(News::Mission), _) => {
                self.ground = self.fleet.mission().and_then(ground);
                self.dismiss(now, |_, _| true, out);
            }
            (_, Input::Message(Message::Sensing(id, said))) => _ = self.hear(now, id, said, out),
            (_, Input::Share(share)) => self.follow(now, share, out),
            (_, Input::Deadline) => self.book.tick(now, out),
            _ => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        Some(self.fleet.next_deadline().min(self.book.next_deadline()))
    }

    fn is_ready(&self) -> bool {
        self.fleet.mission().is_some()
    }
}

fn ground(Mission { plan, frame, .. }: &Mission) -> Option<(Chart, Arc<Rows>)> {
    let (map, obstacles) = (plan.orchard.as_ref()?, plan.field.get(1..).unwrap_or_default());
    Some((Chart::new(map, obstacles, frame), Arc::new(Rows::new(map, frame))))
}

impl Orchard {
    fn hear(&mut self, now: Instant, id: &VehicleId, said: &Said, out: &mut Outbox) -> Option<()> {
        let (mission, (chart, rows)) = self.fleet.mission().zip(self.ground.as_ref())?;
        let index = mission.index_of(id)?;
        let post = Post { now, mission, index, chart };
        if !self.guides.contains_key(&index) {
            let guide = Guide::new(post, rows, &self.tables, Random::from_rng(&mut self.random))?;
            self.guides.insert(index, guide);
        }
        let guide = self.guides.get_mut(&index)?;
        let mut has_reported = false;
        for message in guide.hear(post, said) {
            // The fleet follows it along its route by its own telemetry, as every service does.
            has_reported |= self.fleet.handle(now, Input::Message(&message), out).is_some();
            out.publish(message);
        }
        let post =
            Post { now, mission: self.fleet.mission().filter(|_| has_reported)?, index, chart };
        guide.answer(post, out);
        let is_watched = !post.mission.status.phase.is_over() && !post.mission.is_retired(index);
        let alarms = if is_watched { guide.alarms(post) } else { Vec::new() };
        let concerns =
            Vec::from_iter(alarms.iter().map(|it| (it.code.clone(), it.subject.clone())));
        for old in self.standing.insert(index, concerns.clone()).into_iter().flatten() {
            if !concerns.contains(&old) {
                self.book.clear(now, &(index, old), out);
            }
        }
        for (concern, alarm) in concerns.into_iter().zip(alarms) {
            let level = Level::Basic(id.clone(), Name::fixed(NAME));
            self.book.raise(now, (index, concern), level, alarm, out);
        }
        Some(())
    }

    /// The readings of tractors that another replica has taken no longer come here.
    fn follow(&mut self, now: Instant, share: &Share, out: &mut Outbox) {
        self.dismiss(now, |mission, index| !share.watches(mission.id(index).as_str()), out);
    }

    fn dismiss(
        &mut self,
        now: Instant,
        is_gone: impl Fn(&Mission, usize) -> bool,
        out: &mut Outbox,
    ) {
        let Some(mission) = self.fleet.mission_mut() else { return };
        let gone = Vec::from_iter(self.guides.keys().copied().filter(|&it| is_gone(mission, it)));
        for index in &gone {
            self.guides.remove(index);
            self.standing.remove(index);
            mission.members.get_mut(*index).into_iter().for_each(|member| member.forget());
        }
        self.book.clear_where(now, |(index, _)| gone.contains(index), out);
    }
}
