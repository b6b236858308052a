//! What the judge must know of the lives of collision and recovery.

use headland_protocol::ServiceId;

use crate::faults::Deed;

#[derive(Debug, Default, Clone, Copy)]
struct Life {
    is_dead: bool,
    is_cut_off: bool,
    gone_since_s: Option<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Outages {
    lives: [Life; 2],
    /// Of recovery: its clock, the furthest ahead that it has been, and whether state was lost.
    clock_s: f64,
    latest_clock_s: f64,
    has_lost_state: bool,
}

const NEEDED: [&str; 2] = ["collision", "recovery"];

impl Outages {
    /// Returns whether a recovery starts that cannot know its predecessor's `seq`: neither from
    /// its disk, nor from its clock.
    pub fn note(&mut self, now_s: f64, deed: &Deed) -> bool {
        let is_recovery = |id: &ServiceId| id.name.as_str() == "recovery";
        let mut set = |id: &ServiceId, change: fn(&mut Life)| {
            if let Some(index) = NEEDED.iter().position(|name| *name == id.name.as_str()) {
                let life = &mut self.lives[index];
                change(life);
                let is_gone = life.is_dead || life.is_cut_off;
                life.gone_since_s = is_gone.then(|| life.gone_since_s.unwrap_or(now_s));
            }
        };
        match deed {
            Deed::Crash(id) | Deed::Shutdown(id) => set(id, |life| life.is_dead = true),
            Deed::Restart(id) => set(id, |life| life.is_dead = false),
            Deed::Disconnect(id) => set(id, |life| life.is_cut_off = true),
            Deed::Reconnect(id) => set(id, |life| life.is_cut_off = false),
            Deed::Wipe(id) | Deed::FailSaves(id, _) => self.has_lost_state |= is_recovery(id),
            Deed::SetClock(id, ahead_s) if is_recovery(id) => {
                (self.clock_s, self.latest_clock_s) = (*ahead_s, self.latest_clock_s.max(*ahead_s));
            }
            _ => {}
        }
        matches!(deed, Deed::Restart(id) if is_recovery(id))
            && self.has_lost_state
            && self.clock_s < self.latest_clock_s
    }

    /// Each of the two that is gone, and since when.
    pub fn gone(&self) -> impl Iterator<Item = (&'static str, f64)> {
        NEEDED.into_iter().zip(self.lives).filter_map(|(name, it)| Some((name, it.gone_since_s?)))
    }
}
