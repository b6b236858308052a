//! Changes of mode: asked for until a heartbeat shows them, and never taken from a pilot.

use headland_service::Instant;

use super::firmware::{Firmware, Mode};
use super::heard::Heard;
use super::item::{Command, DO_PAUSE_CONTINUE, DO_SET_MODE, MISSION_START};
use super::retry::{AGAIN_S, Retry};
use super::said::Said;
use super::transfer::ACCEPTED;

/// For its first second, a halt is asked for this often.
const URGENT_S: f64 = 0.1;

/// For so long a halt is asked for without news of the mode. Later, a pilot may have taken over
/// unheard, and the vehicle's failsafe is left to stop it.
pub const BLIND_S: f64 = 1.5;

/// Any other mode is asked for only on a heartbeat that is no older than this.
const FRESH_S: f64 = 0.3;

/// What the newest heartbeat has shown.
#[derive(Debug, Clone, Copy)]
pub struct Bearing {
    pub firmware: Firmware,
    pub mode: Mode,
    pub is_armed: bool,
    pub is_landed: bool,
    pub heard: Instant,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Errand {
    Enter(Mode),
    /// To go on from this item when it next enters its mission.
    Aim(u16),
}

#[derive(Debug, Default)]
pub struct Helm {
    errand: Option<(Errand, Retry)>,
    /// The mode that it is in, if the bridge has put it there and wants it there.
    pub owned: Option<Mode>,
    /// The item that it has confirmed as its next.
    pub aimed: Option<u16>,
    /// The `MAV_RESULT` with which it last refused the errand.
    pub refusal: Option<u8>,
}

impl Helm {
    pub fn errand(&self) -> Option<Errand> {
        self.errand.map(|(errand, _)| errand)
    }

    pub fn is_entering(&self, mode: Mode) -> bool {
        self.errand() == Some(Errand::Enter(mode))
    }

    pub fn waited_s(&self, now: Instant) -> f64 {
        self.errand.map_or(0.0, |(_, retry)| retry.age_s(now))
    }

    /// Whether a try at the errand has just gone out.
    pub fn has_tried(&self, now: Instant) -> bool {
        self.errand.is_some_and(|(_, retry)| retry.last == Some(now))
    }

    pub fn ask(&mut self, now: Instant, errand: Errand) {
        if self.errand() != Some(errand) {
            (self.errand, self.refusal) = (Some((errand, Retry::new(now))), None);
            self.owned.take_if(|mode| *mode == Mode::Mission);
            self.aimed.take_if(|_| errand != Errand::Enter(Mode::Mission));
        }
    }

    pub fn give_up(&mut self) {
        (self.errand, self.aimed, self.refusal) = (None, None, None);
    }

    pub fn hear(&mut self, heard: &Heard) {
        match *heard {
            Heard::CommandAck { command: DO_SET_MODE | MISSION_START, result } => {
                self.refusal = Some(result).filter(|&result| result != 0);
            }
            Heard::Current { seq, .. } if self.errand() == Some(Errand::Aim(seq)) => {
                (self.errand, self.aimed) = (None, Some(seq));
            }
            _ => {}
        }
    }

    /// Ends the errand if the vehicle's state shows it done. An acknowledgement never does.
    pub fn settle(&mut self, bearing: Bearing, is_standing: bool) {
        self.owned.take_if(|mode| *mode != bearing.mode);
        if let Some((Errand::Enter(mode), retry)) = self.errand
            && mode == bearing.mode
            && bearing.heard > retry.first
            && (is_standing || mode != Mode::Hold)
        {
            self.give_up();
            self.owned = Some(mode);
        }
    }

    /// Sends what is due.
    pub fn pursue(&mut self, now: Instant, bearing: Bearing, say: &mut Vec<Said>) {
        let Some((errand, retry)) = &mut self.errand else { return };
        let (age_s, firmware) = (retry.age_s(now), bearing.firmware);
        let is_news = Some(bearing.heard) > retry.last && now.since_s(bearing.heard) <= FRESH_S;
        let is_due = match *errand {
            // It is braking, and to ask again would not help.
            Errand::Enter(mode) if mode == bearing.mode && bearing.heard > retry.first => false,
            Errand::Enter(Mode::Hold) if age_s < 1.0 => retry.is_due(now, URGENT_S),
            Errand::Enter(Mode::Hold) if age_s < BLIND_S => retry.is_due(now, AGAIN_S),
            Errand::Enter(_) => is_news && retry.is_due(now, AGAIN_S),
            Errand::Aim(_) => retry.is_due(now, AGAIN_S),
        };
        let command = |command| Said::Command(command, retry.confirmation());
        match *errand {
            _ if !is_due => {}
            // PX4 takes no new item until the reading of its mission has been acknowledged.
            Errand::Aim(seq) => say.extend([Said::MissionAck(ACCEPTED), Said::SetCurrent(seq)]),
            // In AUTO alone, Copter waits on the ground for the pilot's throttle. PX4 would arm.
            Errand::Enter(Mode::Mission) if bearing.is_landed && firmware == Firmware::Copter => {
                say.push(command(Command::new(MISSION_START, [0.0; 3])));
            }
            Errand::Enter(mode) => {
                say.extend(firmware.enter(mode).map(command));
                // Small boards are built without BRAKE.
                if (firmware, mode) == (Firmware::Copter, Mode::Hold) && self.refusal.is_some() {
                    say.push(command(Command::switch(DO_PAUSE_CONTINUE, false)));
                }
            }
        }
    }
}
