//! The autopilot's settings that matter to a mission. They are read, and never written.

use std::collections::BTreeMap;

use headland_service::Instant;

use super::firmware::Firmware;
use super::retry::{AGAIN_S, Retry};
use super::said::Said;

/// A parameter that does not exist gets no answer. With half of all answers lost, one that does is
/// taken for absent once in 60,000 readings.
const TRIES: u32 = 16;

/// They are read again after so long, in case somebody has changed one. Until it sets off, that is
/// within the time that a check takes.
const REREAD_S: f64 = 60.0;
const REREAD_BEFORE_START_S: f64 = 2.0;

/// Each is one setting, before and since ArduPilot 4.7.
pub const GCS_IDS: [&str; 2] = ["SYSID_MYGCS", "MAV_GCS_SYSID"];
const RETURN_HEIGHTS: [&str; 2] = ["RTL_ALT", "RTL_ALT_M"];

fn names(firmware: Firmware, is_drone: bool) -> Vec<&'static str> {
    let ardupilot = ["FS_GCS_ENABLE", "FS_GCS_TIMEOUT", "MIS_RESTART", GCS_IDS[0], GCS_IDS[1]];
    let (always, in_flight): (Vec<_>, &[&str]) = match firmware {
        Firmware::Rover => {
            let own = ["FS_ACTION", "FS_TIMEOUT", "MIS_DONE_BEHAVE", "WP_SPEED", "WP_RADIUS"];
            ([ardupilot, own].concat(), &[])
        }
        Firmware::Copter => (
            [&ardupilot[..], &["FS_OPTIONS"]].concat(),
            &[RETURN_HEIGHTS[0], RETURN_HEIGHTS[1], "CAM1_TYPE"],
        ),
        Firmware::Px4 { .. } => (
            vec!["NAV_DLL_ACT", "COM_DL_LOSS_T", "COM_DLL_EXCEPT", "NAV_ACC_RAD"],
            &["RTL_RETURN_ALT", "TRIG_MODE"],
        ),
    };
    [&always[..], if is_drone { in_flight } else { &[] }].concat()
}

#[derive(Debug, Default)]
pub struct Parameters {
    values: BTreeMap<&'static str, f64>,
    unanswered: Vec<&'static str>,
    reading: Option<Retry>,
    /// Whether each has been answered or given up on, at least once.
    pub are_read: bool,
}

impl Parameters {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.values.get(name).copied()
    }

    /// Whether it is known to go on from any item when it enters its mission, and not the first.
    pub fn resumes(&self, firmware: Firmware) -> bool {
        firmware.is_px4() || self.get("MIS_RESTART") == Some(0.0)
    }

    /// PX4 puts an integer's bytes into the float, where ArduPilot converts it.
    pub fn hear(&mut self, firmware: Firmware, name: &str, value: f32, is_integer: bool) {
        let Some(name) = names(firmware, true).into_iter().find(|it| *it == name) else { return };
        let is_bytewise = is_integer && firmware.is_px4();
        let value = if is_bytewise { (value.to_bits() as i32).into() } else { f64::from(value) };
        if value.is_finite() {
            self.values.insert(name, value);
        }
        let twins = [GCS_IDS, RETURN_HEIGHTS].into_iter().find(|twins| twins.contains(&name));
        self.unanswered.retain(|it| !twins.unwrap_or([name; 2]).contains(it));
    }

    pub fn act(
        &mut self,
        now: Instant,
        (firmware, is_drone): (Firmware, bool),
        has_set_off: bool,
        say: &mut Vec<Said>,
    ) {
        let period_s = if has_set_off { REREAD_S } else { REREAD_BEFORE_START_S };
        self.reading.take_if(|it| self.unanswered.is_empty() && it.age_s(now) > period_s);
        let reading = self.reading.get_or_insert_with(|| {
            self.unanswered = names(firmware, is_drone);
            Retry::new(now)
        });
        if reading.is_due(now, AGAIN_S) {
            self.unanswered.retain(|_| reading.tries <= TRIES);
            say.extend(self.unanswered.iter().copied().map(Said::ReadParameter));
        }
        self.are_read |= self.unanswered.is_empty();
    }
}
