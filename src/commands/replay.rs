//! `headland replay`

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use headland_protocol::{Limits, Message, Packet, ServiceId, Site};
use headland_service::Instant;

use super::{Outcome, note, say};
use crate::cli::Common;
use crate::view::printable;
use crate::{Journal, Station};

#[derive(Debug, clap::Args)]
pub struct Replay {
    /// A recording (.mcap)
    #[arg(value_name = "LOG")]
    recording: PathBuf,
    /// Try another limit, such as speed_tolerance_kmh=0.5; may be repeated
    #[arg(long = "limit", value_name = "KEY=VALUE")]
    limits: Vec<String>,
}

impl Replay {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        common.begin(&())?;
        self.override_limits(&mut Limits::default())?;
        let path = self.recording.display();
        let mut packets = headland_logger::read(&self.recording)?.peekable();
        let first = packets.next_if(Result::is_ok).or_else(|| packets.next());
        let (start, first) = first.with_context(|| format!("{path}: the recording is empty"))??;
        let site =
            Site::of(&first.topic).with_context(|| format!("{path}: not of a Headland site"))?;
        let judges = Station::judges();
        let replayed: BTreeSet<ServiceId> = judges.iter().map(|judge| judge.id.clone()).collect();
        let mut replay = headland_runtime::Replay::new(site.clone(), start, judges)?;

        let (mut recorded, mut recomputed) = (Journal::default(), Journal::default());
        let (mut printed, mut has_plan, mut down) = (Ok(()), false, BTreeSet::new());
        for entry in std::iter::once(Ok((start, first))).chain(packets) {
            let (at, mut packet): (Instant, Packet) = entry?;
            // Once the whole station is down, the silence of its other services is no news.
            let is_over = down.len() == replayed.len();
            let mut output = |_, message: &Message| {
                if !is_over
                    && printed.is_ok()
                    && let Some(alarm) = recomputed.hear(message)
                {
                    printed = say(serde_json::json!(alarm));
                }
            };
            let message = packet.open(&site).and_then(Result::ok);
            message.iter().for_each(|message| _ = recorded.hear(message));
            let is_input = message.as_ref().is_some_and(|message| is_input(message, &replayed));
            if let Some(Message::Health(service, health)) = &message
                && replayed.contains(service)
            {
                _ = if health.up { down.remove(service) } else { down.insert(service.clone()) };
            }
            if let Some(Message::Plan(mut plan)) = message {
                self.override_limits(&mut plan.limits)?;
                (packet.payload, has_plan) = (Message::Plan(plan).encode(), true);
            }
            match is_input {
                true => replay.feed(at, packet, &mut output),
                false => replay.run_until(at, &mut output),
            }
            .with_context(|| path.to_string())?;
        }
        printed?;
        ensure!(has_plan, "{path}: the recording holds no mission");
        compare(&recorded, &recomputed);
        Ok(Outcome::Done)
    }

    fn override_limits(&self, limits: &mut Limits) -> Result<()> {
        for given in &self.limits {
            let error = |cause: String| anyhow!("--limit {given:?}: {cause}");
            let (key, value) =
                given.split_once('=').ok_or_else(|| error("write KEY=VALUE".into()))?;
            let keys = limits.by_key().map(|(key, _)| key).join(", ");
            let limit = limits.by_key().into_iter().find(|(known, _)| *known == key.trim());
            let (_, limit) = limit.ok_or_else(|| error(format!("the limits are {keys}")))?;
            *limit = value.trim().parse().map_err(|_| error("the value is no number".into()))?;
            limits.check().map_err(|cause| error(cause.to_string()))?;
        }
        Ok(())
    }
}

/// Whether a recorded message went into the replayed services, rather than coming out of them.
fn is_input(message: &Message, replayed: &BTreeSet<ServiceId>) -> bool {
    match message {
        // Services that stop together say so in any order. A lasting outage shows all the same.
        Message::Health(service, health) => health.up && !replayed.contains(service),
        Message::Progress(..) | Message::Clearance(..) => false,
        _ => message.alarm().is_none(),
    }
}

fn compare(recorded: &Journal, recomputed: &Journal) {
    note(format_args!("{:<28} {:>8} {:>10}", "alarms raised", "recorded", "recomputed"));
    for code in BTreeSet::from_iter(recorded.raised().keys().chain(recomputed.raised().keys())) {
        let [then, now] = [recorded, recomputed].map(|it| it.raised().get(code).unwrap_or(&0));
        note(format_args!("{:<28} {then:>8} {now:>10}", printable(code)));
    }
}
