//! How far each vehicle has come, and how much it has left untreated on the way.

use std::collections::BTreeMap;

use headland_fleet::{Fleet, Member, News};
use headland_protocol::{Filter, Id, Limits, Message, Progress, ServiceId, VehicleId};
use headland_service::{Blueprint, Every, Input, Instant, Outbox, Service, Sharing, Stored};
use serde::{Deserialize, Serialize};

use crate::harness::forget_the_others;
use crate::reading::Reading;

/// The stored distance is only a hint of where to look, so it may lag by this much.
const SAVE_EVERY_M: f64 = 2.0;

pub fn blueprint() -> Blueprint {
    Blueprint::new(ServiceId::part("supervisor", "progress"), |boot| {
        Ok(Odometers {
            fleet: Fleet::with_routes(),
            saved: boot.restore()?,
            odometers: Vec::new(),
            beat: Every::millis(1000),
        })
    })
    .shared(Sharing::ByVehicle { inherits: false })
}

#[derive(Serialize, Deserialize)]
struct Saved {
    mission: Id,
    vehicles: BTreeMap<VehicleId, Progress>,
}

impl Stored for Saved {
    const VERSION: u32 = 1;
}

struct Odometers {
    fleet: Fleet,
    /// As found at the start. It is kept in case the first mission heard is a broker's leftover.
    saved: Option<Saved>,
    /// One for each member.
    odometers: Vec<Odometer>,
    beat: Every,
}

#[derive(Default)]
struct Odometer {
    /// What is on disk. It is told until the vehicle reports, which one that is done never may.
    saved: Option<Progress>,
    untreated_m: f64,
    last: Option<Sample>,
}

#[derive(Clone, Copy)]
struct Sample {
    heard: Instant,
    /// The furthest so far, so that the noise of a standing vehicle adds up to nothing.
    along_m: f64,
    speed_mps: f64,
    is_off: bool,
}

impl Service for Odometers {
    fn subscriptions(&self) -> Vec<Filter> {
        self.fleet.subscriptions([Filter::Telemetry, Filter::Progress])
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        match (self.fleet.handle(now, input, out), input) {
            (Some(News::Mission), _) => self.begin(),
            (Some(News::Revision), _) => {
                for &index in self.fleet.mission().iter().flat_map(|mission| &mission.rerouted) {
                    let odometer = &mut self.odometers[index];
                    (odometer.saved, odometer.last) = (None, None);
                }
            }
            (Some(News::Sighting(index)), _) => {
                if let Some(mission) = self.fleet.mission() {
                    self.odometers[index].roll(&mission.members[index], mission.limits());
                }
            }
            (_, Input::Deadline) if self.beat.is_due(now) => self.tell(out),
            (_, Input::Share(share)) => forget_the_others(&mut self.fleet, share),
            (_, Input::Message(Message::Progress(vehicle, progress))) => {
                self.follow(vehicle, progress)
            }
            (_, Input::Shutdown) => self.save(out),
            _ => {}
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        Some(self.fleet.next_deadline().min(self.beat.next()))
    }

    fn is_ready(&self) -> bool {
        self.fleet.mission().is_some()
    }
}

impl Odometers {
    fn begin(&mut self) {
        let Some(mission) = self.fleet.mission_mut() else { return };
        let saved = self.saved.as_ref().filter(|saved| saved.mission == mission.plan.mission);
        let resume = |member: &mut Member| {
            let saved = saved.and_then(|saved| saved.vehicles.get(&member.vehicle.id));
            let Some(saved) = saved.filter(|it| member.vehicle.route.as_ref() == Some(&it.route))
            else {
                return Odometer::default();
            };
            member.hint(saved.along_m);
            Odometer { saved: Some(saved.clone()), untreated_m: saved.untreated_m, last: None }
        };
        self.odometers = mission.members.iter_mut().map(resume).collect();
    }

    /// Keeps up with what another replica counts, in order to carry on from there.
    fn follow(&mut self, vehicle: &VehicleId, progress: &Progress) {
        let Some(mission) = self.fleet.mission_mut() else { return };
        let Some(index) = mission.index_of(vehicle) else { return };
        let (member, odometer) = (&mut mission.members[index], &mut self.odometers[index]);
        if member.vehicle.route.as_ref() != Some(&progress.route) {
            return;
        }
        odometer.untreated_m = odometer.untreated_m.max(progress.untreated_m);
        member.hint(progress.along_m);
        if member.seen.is_none() {
            (odometer.saved, odometer.last) = (Some(progress.clone()), None);
        }
    }

    fn tell(&mut self, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission() else { return };
        let mut is_worth_saving = false;
        for (member, odometer) in mission.members.iter().zip(&self.odometers) {
            let Some(progress) = odometer.read(member) else { continue };
            is_worth_saving |= odometer.saved.as_ref().is_none_or(|saved| {
                (saved.along_m - progress.along_m).abs() >= SAVE_EVERY_M
                    || (saved.finished, saved.untreated_m)
                        != (progress.finished, progress.untreated_m)
            });
            out.publish(Message::Progress(member.vehicle.id.clone(), progress));
        }
        if is_worth_saving {
            self.save(out);
        }
    }

    fn save(&mut self, out: &mut Outbox) {
        let Some(mission) = self.fleet.mission() else { return };
        let mut vehicles = BTreeMap::new();
        for (member, odometer) in mission.members.iter().zip(&mut self.odometers) {
            odometer.saved = odometer.read(member);
            vehicles.extend(odometer.saved.clone().map(|it| (member.vehicle.id.clone(), it)));
        }
        if !vehicles.is_empty() {
            out.save(&Saved { mission: mission.plan.mission.clone(), vehicles });
        }
    }
}

impl Odometer {
    fn read(&self, member: &Member) -> Option<Progress> {
        let course = member.course.as_ref()?;
        let Some(track) = member.seen.as_ref().and_then(|seen| seen.track) else {
            return self.saved.clone();
        };
        let (route, finished) = (&course.route, member.has_finished());
        let done_m = if finished { route.length_m() } else { track.along_m };
        let rig = member.vehicle.cable.as_ref().filter(|_| !finished);
        Some(Progress {
            route: course.id.clone(),
            along_m: track.along_m,
            remaining_pct: (100.0 * (1.0 - done_m / route.length_m())).clamp(0.0, 100.0),
            remaining_s: (route.duration_s() - route.time_at_s(done_m)).max(0.0)
                + rig.map_or(0.0, |rig| rig.standing_s(done_m)),
            untreated_m: self.untreated_m,
            finished,
        })
    }

    fn roll(&mut self, member: &Member, limits: &Limits) {
        let Some(reading) = Reading::of(member, limits) else { return };
        let Reading { seen, track, .. } = reading;
        let is_off = reading.sections().is_some_and(|sections| {
            (0..sections.count())
                .any(|n| sections.level(n) == 0 && sections.missed_level(n).is_some())
        });
        let last = self.last.filter(|_| track.leapt_m.is_none());
        let along_m = last.map_or(track.along_m, |last| last.along_m.max(track.along_m));
        let speed_mps = if seen.report.is_standing() { 0.0 } else { seen.speed_mps() };
        self.last = Some(Sample { heard: seen.heard, along_m, speed_mps, is_off });

        let Some(last) = last.filter(|last| last.speed_mps + speed_mps > 0.0) else { return };
        let rolled_m = along_m - last.along_m;
        let was_followed = seen.heard.since_s(last.heard) <= member.silence_limit_s(limits);
        self.untreated_m += match (last.is_off, is_off) {
            (false, false) => 0.0,
            (true, true) if was_followed => rolled_m,
            // It switched somewhere in between; after a long gap, most likely in order to stop.
            _ => (rolled_m / 2.0).min(member.vehicle.braking_m(last.speed_mps)),
        };
    }
}
