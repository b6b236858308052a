//! Which missions a file holds. The logger notes them in it, so that a listing need not read it.

use headland_protocol::{Id, Message, Packet, Phase, Site};
use headland_service::Instant;

use crate::format::Fields;

/// A longer name is cut, in the listing only.
const MAX_NAME_CHARS: usize = 200;

/// The most missions that are told apart in one file.
pub(crate) const MAX_STINTS: usize = 4096;

/// The stretch of one file that belongs to one mission.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stint {
    /// The mission's id.
    pub mission: Id,
    /// Its name.
    pub name: String,
    /// The last phase that was heard.
    pub phase: Phase,
    /// When it was first heard of.
    pub from: Instant,
    /// The time of its last packet.
    pub to: Instant,
    /// When it was first heard to be over.
    pub over: Option<Instant>,
    /// Whether the mission service spoke of it, and not only the broker's memory.
    pub is_live: bool,
    /// Whether the file has any of it from before it was over.
    pub has_work: bool,
}

impl Stint {
    /// The content of its metadata record. A later record replaces one with the same `from_ns`.
    pub fn entries(&self) -> [(&'static str, String); 8] {
        let nanos = |at: Instant| at.as_micros().saturating_mul(1000).to_string();
        [
            ("id", self.mission.to_string()),
            ("name", self.name.clone()),
            ("phase", self.phase.name().to_owned()),
            ("from_ns", nanos(self.from)),
            ("to_ns", nanos(self.to)),
            ("over_ns", self.over.map(nanos).unwrap_or_default()),
            ("live", self.is_live.to_string()),
            ("work", self.has_work.to_string()),
        ]
    }

    /// The inverse of [`Stint::entries`].
    pub(crate) fn parse(fields: Fields<'_>) -> Option<Self> {
        let value = |key| { fields }.lookup(key).flatten();
        let time = |key| Some(Instant::from_micros(value(key)?.parse::<u64>().ok()? / 1000));
        let phases = [Phase::Planned, Phase::Running, Phase::Completed, Phase::Aborted];
        Some(Self {
            mission: value("id")?.into(),
            name: value("name")?.to_owned(),
            phase: phases.into_iter().find(|phase| Some(phase.name()) == value("phase"))?,
            from: time("from_ns")?,
            to: time("to_ns")?,
            over: time("over_ns"),
            is_live: value("live")? == "true",
            has_work: value("work")? == "true",
        })
    }
}

/// The id and name of the mission whose plan or status this is, and from a status the phase.
pub fn mission_in(packet: &Packet, site: &Site) -> Option<(Id, String, Option<Phase>)> {
    site.within(&packet.topic).filter(|topic| topic.starts_with("mission/"))?;
    match packet.open(site)?.ok()? {
        Message::Plan(plan) => Some((plan.mission, plan.name, None)),
        Message::Status(status) => Some((status.mission, status.name, Some(status.phase))),
        _ => None,
    }
}

/// Follows the packets of one file.
#[derive(Debug)]
pub struct Contents {
    site: Site,
    stints: Vec<Stint>,
}

impl Contents {
    /// Of an empty file.
    pub fn new(site: Site) -> Self {
        Self { site, stints: Vec::new() }
    }

    /// Takes the next packet. Returns the stints of which more than the end has changed.
    pub fn hear(&mut self, now: Instant, packet: &Packet) -> &[Stint] {
        let count = self.stints.len();
        let heard = mission_in(packet, &self.site);
        let is_new = |id: &Id| self.stints.last().is_none_or(|last| last.mission != *id);
        if let Some((mission, name, _)) = heard.as_ref().filter(|(id, ..)| is_new(id)) {
            if count >= MAX_STINTS {
                return &[];
            }
            self.stints.push(Stint {
                mission: mission.clone(),
                name: name.chars().take(MAX_NAME_CHARS).collect(),
                phase: Phase::Planned,
                from: now,
                to: now,
                over: None,
                is_live: false,
                has_work: false,
            });
        }
        let Some(stint) = self.stints.last_mut() else { return &[] };
        stint.to = now;
        let Some((.., phase)) = heard else { return &[] };
        let before = stint.clone();
        stint.is_live |= !packet.retained;
        if let Some(phase) = phase {
            stint.phase = phase;
            stint.has_work |= !phase.is_over();
            stint.over = phase.is_over().then(|| stint.over.unwrap_or(now));
        }
        match *stint != before || self.stints.len() > count {
            true => &self.stints[count.saturating_sub(1)..],
            false => &[],
        }
    }

    /// In the order of the file.
    pub fn stints(&self) -> &[Stint] {
        &self.stints
    }
}
