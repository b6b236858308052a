//! The files of one mission as one stream.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};

use headland_protocol::{Id, Packet, Site};
use headland_service::{Duration, Instant};

use crate::{Error, Part, Recorded, mission_in, read};

/// Two loggers get one packet within this time of each other.
const ECHO: Duration = Duration::from_secs(2);

type Entry = Result<(Instant, Packet), Error>;

pub struct Merge {
    mission: Id,
    site: Site,
    /// Each with when it begins, and a number for the logger that wrote it.
    waiting: VecDeque<(Instant, usize, Part)>,
    open: Vec<Source>,
    echoes: Echoes,
    now: Instant,
}

struct Source {
    logger: usize,
    next: Entry,
    rest: Box<dyn Iterator<Item = Entry> + Send>,
}

impl Source {
    fn due(&self) -> Instant {
        self.next.as_ref().map_or(Instant::ZERO, |(at, _)| *at)
    }
}

impl Merge {
    pub fn new(recorded: &Recorded) -> Self {
        let parts = &recorded.parts;
        let waiting = parts.iter().enumerate().map(|(index, part)| {
            let first = parts.iter().position(|it| it.life.is_some() && it.life == part.life);
            let own = part.stints.iter().find(|stint| stint.mission == recorded.id);
            (own.map_or(Instant::ZERO, |stint| stint.from), first.unwrap_or(index), part.clone())
        });
        Self {
            mission: recorded.id.clone(),
            site: recorded.site.clone(),
            waiting: waiting.collect(),
            open: Vec::new(),
            echoes: Echoes::default(),
            now: Instant::ZERO,
        }
    }

    /// A packet belongs to the mission whose plan or status came last before it.
    fn begin(&mut self, logger: usize, part: &Part) -> Result<(), Error> {
        let (mission, site) = (self.mission.clone(), self.site.clone());
        let mut is_ours = part.stints.first().is_some_and(|stint| stint.mission == mission);
        let mut rest = read(&part.path)?.filter(move |entry| {
            let Ok((_, packet)) = entry else { return true };
            is_ours = mission_in(packet, &site).map_or(is_ours, |(id, ..)| id == mission);
            is_ours
        });
        if let Some(next) = rest.next() {
            self.open.push(Source { logger, next, rest: Box::new(rest) });
        }
        Ok(())
    }
}

impl Iterator for Merge {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        loop {
            let first = (0..self.open.len()).min_by_key(|&index| self.open[index].due());
            let due = first.map(|index| self.open[index].due());
            let is_near =
                |(from, ..): &mut (Instant, _, _)| due.is_none_or(|due| *from <= due + ECHO);
            if let Some((_, logger, part)) = self.waiting.pop_front_if(is_near) {
                match self.begin(logger, &part) {
                    Ok(()) => continue,
                    Err(error) => return Some(Err(error)),
                }
            }
            let index = first?;
            let logger = self.open[index].logger;
            let has_company = self.open.iter().any(|source| source.logger != logger);
            let entry = match self.open[index].rest.next() {
                Some(next) => std::mem::replace(&mut self.open[index].next, next),
                None => self.open.remove(index).next,
            };
            let Ok((at, packet)) = entry else { return Some(entry) };
            self.now = self.now.max(at);
            if !self.echoes.is_echo(self.now, logger, &packet, has_company) {
                return Some(Ok((self.now, packet)));
            }
        }
    }
}

/// The packets of the last moments, and which loggers have given each.
#[derive(Default)]
struct Echoes {
    givers: BTreeMap<u64, VecDeque<Vec<usize>>>,
    order: VecDeque<(Instant, u64)>,
}

impl Echoes {
    /// A logger that gives the same packet twice has heard it twice.
    fn is_echo(&mut self, now: Instant, logger: usize, packet: &Packet, remember: bool) -> bool {
        while let Some((_, key)) = self.order.pop_front_if(|(at, _)| *at + ECHO < now) {
            let copies = self.givers.entry(key).or_default();
            copies.pop_front();
            if copies.is_empty() {
                self.givers.remove(&key);
            }
        }
        if packet.retained || !remember && self.order.is_empty() {
            return false;
        }
        let mut hasher = DefaultHasher::new();
        (&packet.topic, &packet.payload).hash(&mut hasher);
        let key = hasher.finish();
        let mut copies = self.givers.get_mut(&key).into_iter().flatten();
        if let Some(givers) = copies.rfind(|givers| !givers.contains(&logger)) {
            givers.push(logger);
            return true;
        }
        if remember {
            self.givers.entry(key).or_default().push_back(vec![logger]);
            self.order.push_back((now, key));
        }
        false
    }
}
