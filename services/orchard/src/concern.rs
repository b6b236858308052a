//! What the operator is told about a tractor.

use headland_protocol::orchard::{
    MAP_CONTRADICTED, NO_SCANS, OBSTACLE_AHEAD, POSITION_LOST, SPRAY_WITHHELD, SemanticState,
};
use headland_protocol::sensing::{Diagnosis, SENSOR_DROPPED};
use headland_protocol::{Alarm, Hold, Severity, VehicleId};

use crate::lookout::Outlook;
use crate::rules::Obstacle;

/// The sprayer is off between sparse trees as a matter of course. This far is worth a word.
const WITHHELD_M: f64 = 8.0;

/// Why a tractor must stand.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Halt {
    /// With the localiser's words.
    Lost(String),
    Blind,
    /// Its new route is on its way.
    Detour,
}

impl Halt {
    pub fn hold(&self) -> Hold {
        let (reason, text) = match self {
            Self::Lost(cause) => (POSITION_LOST, format!("its position is not known: {cause}")),
            Self::Blind => (NO_SCANS, "it has no scans that show what is in its way".into()),
            Self::Detour => (OBSTACLE_AHEAD, "waiting for its way round an obstacle".into()),
        };
        Hold { id: None, reason: reason.into(), text }
    }
}

/// Every alarm that stands. `halt` is one that has outlasted a start or a lost message.
pub fn alarms(
    id: &VehicleId,
    halt: Option<&Halt>,
    diagnosis: Option<&Diagnosis>,
    outlook: Option<&Outlook>,
) -> Vec<Alarm> {
    let alarm = |code: &str, severity, text: String| {
        Alarm::new(code, severity, vec![id.clone()], format!("{id}: {text}"))
    };
    let warning = |code, text| alarm(code, Severity::Warning, text);
    let halt = halt.filter(|halt| **halt != Halt::Detour).map(Halt::hold);
    let mut all = Vec::from_iter(halt.map(|it| alarm(&it.reason, Severity::Critical, it.text)));
    for standing in diagnosis.iter().flat_map(|it| &it.sensors).filter(|it| !it.trusted) {
        let (sensor, cause) = (standing.sensor.name(), standing.cause.as_deref());
        let text =
            format!("it does without its {sensor}: {}", cause.unwrap_or(standing.state.as_str()));
        all.push(warning(SENSOR_DROPPED, text).about(sensor));
    }
    let Some(Outlook { perception: seen, withheld_m, obstacle, .. }) = outlook else { return all };
    if !(seen.uses_rows && seen.may_spray) {
        let what = match seen.mapped.filter(|mapped| *mapped != seen.believed) {
            Some(it) => format!("it sees {} where the map has {}", words(seen.believed), words(it)),
            None => "what it saw was not as the map has it".into(),
        };
        let deed = if seen.may_spray { "steer by the rows" } else { "spray" };
        let text = format!("{what}, so it does not {deed}");
        all.push(warning(MAP_CONTRADICTED, text));
    }
    if *withheld_m > WITHHELD_M {
        let text =
            "its route sprays where no trees are both seen and mapped, so the sprayer is off";
        all.push(warning(SPRAY_WITHHELD, text.into()));
    }
    if let Some(at) = seen.obstacle {
        let deed = if *obstacle == Obstacle::Detour { "looks for a way round" } else { "waits" };
        let text = format!("something is in its way, and it {deed}");
        all.push(Alarm { at: Some(at), ..warning(OBSTACLE_AHEAD, text) });
    }
    all
}

fn words(state: SemanticState) -> String {
    state.name().replace('-', " ")
}
