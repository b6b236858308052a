//! Whether an autopilot's settings will stop it when the base goes silent, and suit a mission.

use headland_protocol::Verdict::{self, Fail, Pass, Pending, Warn};
use headland_protocol::air::Descent;
use headland_protocol::{Plan, Vehicle};

use super::firmware::Firmware;
use super::parameters::{GCS_IDS, Parameters};

/// The shortest wait that PX4 allows.
const LONGEST_WAIT_S: f64 = 5.0;

/// Of Rover, before it had `FS_GCS_TIMEOUT`; and of Copter.
const ROVER_WAIT_S: f64 = 2.0;
const COPTER_WAIT_S: f64 = 5.0;

/// A verdict, what was found, and what to change.
pub type Outcome = (Verdict, String, String);

/// The settings that are not as they should be.
struct Flaws<'a> {
    parameters: &'a Parameters,
    found: Vec<(String, String)>,
}

impl Flaws<'_> {
    /// One that the firmware does not have is not judged.
    fn judge(&mut self, name: &str, effect: &str, better: impl FnOnce(f64) -> Option<f64>) {
        let Some(value) = self.parameters.get(name) else { return };
        if let Some(better) = better(value).filter(|&better| better != value) {
            let [value, better] = [value, better].map(|it| (it * 100.0).round() / 100.0);
            self.found
                .push((format!("{name} is {value}, {effect}"), format!("{name} to {better}")));
        }
    }

    fn require(&mut self, name: &str, effect: &str, good: &[f64]) {
        self.judge(name, effect, |value| (!good.contains(&value)).then(|| good[0]));
        if self.parameters.get(name).is_none() {
            self.found.push((format!("{name} cannot be read"), format!("{name} to {}", good[0])));
        }
    }

    fn forbid_bits(&mut self, name: &str, bits: u32) {
        let effect = "so it carries on with its mission";
        self.judge(name, effect, |value| Some((value as u32 & !bits).into()));
    }

    fn cap(&mut self, name: &str, effect: &str, most: f64) {
        self.judge(name, effect, |value| (value > 1.01 * most).then_some(most));
    }

    fn outcome(self, verdict: Verdict) -> Option<Outcome> {
        let (texts, remedies): (Vec<_>, Vec<_>) = self.found.into_iter().unzip();
        let remedy = format!("set {}", remedies.join(", and "));
        (!texts.is_empty()).then(|| (verdict, texts.join("; "), remedy))
    }
}

pub fn failsafe(firmware: Firmware, parameters: &Parameters, gcs: u8, speed_mps: f64) -> Outcome {
    if !parameters.are_read {
        return (Pending, "its parameters are being read".into(), "wait".into());
    }
    let (mut flaws, get) = (Flaws { parameters, found: Vec::new() }, |name| parameters.get(name));
    let drives_on = "so it does not stop when the base goes silent";
    let (wait_s, shorter) = match firmware {
        Firmware::Rover => {
            flaws.require("FS_GCS_ENABLE", drives_on, &[1.0]);
            flaws.require("FS_ACTION", "which is not Hold", &[2.0]);
            let wait_s = get("FS_GCS_TIMEOUT").unwrap_or(ROVER_WAIT_S);
            (wait_s + get("FS_TIMEOUT").unwrap_or(0.0), "FS_GCS_TIMEOUT to 2, and FS_TIMEOUT to 1")
        }
        Firmware::Copter => {
            flaws.require("FS_GCS_ENABLE", drives_on, &[1.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
            flaws.forbid_bits("FS_OPTIONS", 0b10);
            (get("FS_GCS_TIMEOUT").unwrap_or(COPTER_WAIT_S), "FS_GCS_TIMEOUT to 5")
        }
        Firmware::Px4 { flies } => {
            let good: &[f64] = if flies { &[2.0, 1.0, 3.0] } else { &[1.0, 6.0] };
            flaws.require("NAV_DLL_ACT", "which is no safe answer to a silent base", good);
            flaws.forbid_bits("COM_DLL_EXCEPT", 0b11);
            (get("COM_DL_LOSS_T").unwrap_or(10.0), "COM_DL_LOSS_T to 5")
        }
    };
    if !firmware.is_px4() {
        let name = GCS_IDS.into_iter().find(|&name| get(name).is_some()).unwrap_or(GCS_IDS[0]);
        flaws.require(name, "so it listens for another ground station", &[gcs.into()]);
    }
    let far_m = wait_s * speed_mps;
    let text =
        format!("it leaves its mission {wait_s:.1} s after the base goes silent: {far_m:.0} m");
    let verdict = if wait_s > LONGEST_WAIT_S { Warn } else { Pass };
    flaws.outcome(Fail).unwrap_or((verdict, text, format!("set {shorter}")))
}

/// What a mission can do without, at a cost.
pub fn settings(
    firmware: Firmware,
    parameters: &Parameters,
    vehicle: &Vehicle,
    plan: &Plan,
) -> Outcome {
    let mut flaws = Flaws { parameters, found: Vec::new() };
    let cuts = "so it cuts corners and may stop short of its end";
    flaws.cap("MIS_RESTART", "so its route is sent again after each pause", 0.0);
    flaws.cap("MIS_DONE_BEHAVE", "so it does not hold at the end of a piece", 0.0);
    flaws.cap("WP_SPEED", "so it may set off too fast after a pause", vehicle.work_speed_mps);
    flaws.cap("WP_RADIUS", cuts, 1.0);
    flaws.cap("NAV_ACC_RAD", cuts, if firmware.flies() { 2.0 } else { 1.0 });
    if let Some(airframe) = &vehicle.airframe {
        for name in ["RTL_ALT", "RTL_ALT_M", "RTL_RETURN_ALT"] {
            flaws.cap(name, "so it may climb through other drones' heights to return", 0.0);
        }
        let (effect, ardupilot, px4) = match airframe.failsafe_in(plan) {
            Descent::Return => ("and the mission expects it to return without a link", 1.0, 2.0),
            Descent::Land => ("and the mission expects it to land without a link", 5.0, 3.0),
        };
        flaws.judge("FS_GCS_ENABLE", effect, |_| Some(ardupilot));
        flaws.judge("NAV_DLL_ACT", effect, |_| Some(px4));
    }
    flaws.outcome(Warn).unwrap_or((Pass, "they suit the mission".into(), String::new()))
}

/// Whether it will take photographs by distance when it is told to.
pub fn camera(parameters: &Parameters) -> Outcome {
    let mut flaws = Flaws { parameters, found: Vec::new() };
    flaws.judge("CAM1_TYPE", "so it has no camera", |kind| (kind == 0.0).then_some(1.0));
    flaws.judge("TRIG_MODE", "so it does not photograph by distance on command", |_| Some(4.0));
    let failure = flaws.outcome(Fail).map(|(verdict, text, remedy)| {
        (
            verdict,
            text,
            format!("{remedy}, or as its camera needs; or add ?switch=none to its link"),
        )
    });
    failure.unwrap_or((Pass, "no setting keeps it from photographing".into(), String::new()))
}
