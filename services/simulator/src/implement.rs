//! The valves of a boom, a flamer or an air-blast sprayer.

use std::collections::VecDeque;

use headland_protocol::{Implement, ImplementKind};
use headland_service::{Instant, Random, seconds};
use rand::RngExt;

use crate::faults::Handicap;

/// Sections that follow their setting after a delay. A vehicle without an implement has none.
#[derive(Debug)]
pub struct Valves {
    pub delay_s: f64,
    highest_level: u8,
    setting: Vec<u8>,
    /// Settings that have not taken effect yet, and when they will.
    on_their_way: VecDeque<(Instant, Vec<u8>)>,
    levels: Vec<u8>,
}

impl Valves {
    pub fn new(implement: Option<Implement>, random: &mut Random) -> Self {
        let shut = vec![0; implement.map_or(0, |it| it.sections)];
        let is_flamer = implement.is_some_and(|it| it.kind == ImplementKind::Flamer);
        Self {
            delay_s: random.random_range(0.2..0.3),
            highest_level: if is_flamer { 2 } else { 1 },
            setting: shut.clone(),
            on_their_way: VecDeque::new(),
            levels: shut,
        }
    }

    /// Sections that are not mentioned are shut.
    pub fn set(&mut self, now: Instant, wanted: &[u8], handicap: &Handicap) {
        if handicap.is_frozen {
            return;
        }
        let least = u8::from(handicap.is_blind && wanted.iter().any(|&level| level > 0));
        let mut has_changed = false;
        for (section, setting) in self.setting.iter_mut().enumerate() {
            let level =
                wanted.get(section).map_or(0, |&level| level).clamp(least, self.highest_level);
            has_changed |= std::mem::replace(setting, level) != level;
        }
        if has_changed {
            self.on_their_way.push_back((now + seconds(self.delay_s), self.setting.clone()));
        }
    }

    pub fn advance_to(&mut self, now: Instant) {
        while let Some((_, levels)) = self.on_their_way.pop_front_if(|(due, _)| *due <= now) {
            self.levels = levels;
        }
    }

    /// Whether a vehicle that set off now would leave a gap.
    pub fn are_opening(&self) -> bool {
        !self.on_their_way.is_empty() && self.setting.iter().any(|&level| level > 0)
    }

    /// What each section is really doing.
    pub fn levels(&self, handicap: &Handicap) -> Vec<u8> {
        let mut levels = self.levels.clone();
        for &(section, stuck_at) in &handicap.stuck {
            if let Some(level) = section.checked_sub(1).and_then(|index| levels.get_mut(index)) {
                *level = stuck_at.min(self.highest_level);
            }
        }
        if handicap.is_dry {
            levels.fill(0);
        }
        levels
    }
}
