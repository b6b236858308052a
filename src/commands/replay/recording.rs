//! A recording, through the services that raise alarms.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use headland_protocol::{Health, Message, ServiceId};
use headland_recording::Recorded;
use headland_runtime::Replay;
use headland_service::Duration;

use crate::commands::{note, say};
use crate::view::printable;
use crate::{Journal, Station};

/// After so long without a message the station was off, so the services begin afresh.
const BREAK: Duration = Duration::from_secs(3600);

/// The property under which the bridge raises its alarms, which no replay can work out again.
const LINK: &str = "link";

pub fn replay(asked: &super::Replay) -> Result<()> {
    let path = asked.file.display();
    let found = headland_recording::find(&asked.file)?;
    let is_for_a_log = asked.route.is_some() || asked.vehicle.is_some();
    ensure!(
        !is_for_a_log,
        "{path}: a recording holds its own routes; leave --route and --vehicle out"
    );
    found.unreadable.iter().for_each(|cause| note(format_args!("warning: {cause}")));
    let mut missions = found.missions;
    let listed = missions.iter().map(|it| printable(&format!("{} ({})", it.id, it.name)));
    let listed = Vec::from_iter(listed).join(", ");
    if let Some(wanted) = asked.mission.as_ref().map(|id| id.to_string_lossy()) {
        missions.retain(|mission| mission.id.to_string().starts_with(&*wanted));
        ensure!(missions.len() == 1, "{path}: --mission must name one of {listed}");
    } else if asked.file.is_dir() && missions.len() > 1 {
        note(format_args!("Replaying the first of {listed}; --mission names another"));
        missions.truncate(1);
    }
    let mut journals = Journals::default();
    for mission in missions.iter().rev() {
        run(asked, mission, &mut journals)?;
    }
    journals.compare();
    Ok(())
}

fn run(asked: &super::Replay, mission: &Recorded, journals: &mut Journals) -> Result<()> {
    let (path, site) = (asked.file.display(), &mission.site);
    let Journals { recorded, recomputed } = journals;
    let mut judges = Judges::new();
    let (mut running, mut printed, mut has_plan) = (None, Ok(()), false);
    for entry in mission.read() {
        let (at, mut packet) = entry?;
        let mut replay = match running.take().filter(|&(_, last)| at - last < BREAK) {
            Some((replay, _)) => replay,
            None => Replay::new(site.clone(), at, Station::judges())?,
        };
        // Once the whole station is down, the silence of its other services is no news.
        let is_over = judges.are_all_down();
        let mut output = |_, message: &Message| {
            if !is_over
                && printed.is_ok()
                && let Some(alarm) = recomputed.hear(message)
            {
                printed = say(serde_json::json!(alarm));
            }
        };
        let message = packet.open(site).and_then(Result::ok);
        message.iter().for_each(|message| _ = recorded.hear(message));
        let is_input = message.as_ref().is_some_and(|message| judges.take(message));
        match message {
            Some(Message::Health(service, health)) => judges.hear(service, &health),
            Some(Message::Plan(mut plan)) => {
                asked.override_limits(&mut plan.limits)?;
                (packet.payload, has_plan) = (Message::Plan(plan).encode(), true);
            }
            _ => {}
        }
        match is_input {
            true => replay.feed(at, packet, &mut output),
            false => replay.run_until(at, &mut output),
        }
        .with_context(|| path.to_string())?;
        running = Some((replay, at));
    }
    printed?;
    ensure!(has_plan, "{path}: the recording holds no mission");
    Ok(())
}

/// The services that are replayed, and how their recorded replicas stand.
struct Judges {
    roles: BTreeSet<ServiceId>,
    up: BTreeSet<ServiceId>,
    down: BTreeSet<ServiceId>,
}

impl Judges {
    fn new() -> Self {
        let roles = Station::judges().iter().map(|judge| judge.id.role()).collect();
        Self { roles, up: BTreeSet::new(), down: BTreeSet::new() }
    }

    fn hear(&mut self, service: ServiceId, health: &Health) {
        match health.up {
            _ if !self.roles.contains(&service.role()) => {}
            true => _ = self.up.insert(service),
            false => {
                self.up.remove(&service);
                self.down.insert(service.role());
            }
        }
    }

    fn are_all_down(&self) -> bool {
        self.up.is_empty() && self.down.len() == self.roles.len()
    }

    /// Whether a recorded message went into them, rather than coming out of them.
    fn take(&self, message: &Message) -> bool {
        match message {
            // Services that stop together say so in any order. A lasting outage shows all the same.
            Message::Health(service, health) => health.up && !self.roles.contains(&service.role()),
            Message::Progress(..) | Message::Clearance(..) | Message::Handover(..) => false,
            Message::BasicAlarm(_, property, _) => property.as_str() == LINK,
            _ => message.alarm().is_none(),
        }
    }
}

#[derive(Default)]
struct Journals {
    recorded: Journal,
    recomputed: Journal,
}

impl Journals {
    fn compare(&self) {
        let [then, now] = [self.recorded.raised(), self.recomputed.raised()];
        note(format_args!("{:<28} {:>8} {:>10}", "alarms raised", "recorded", "recomputed"));
        for code in BTreeSet::from_iter(then.keys().chain(now.keys())) {
            let [then, now] = [then, now].map(|it| it.get(code).unwrap_or(&0));
            note(format_args!("{:<28} {then:>8} {now:>10}", printable(code)));
        }
    }
}
