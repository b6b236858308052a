//! `headland plan`

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use headland_mission::{Options, Planned};
use headland_protocol::survey::{Said, Share, TALKS_FAILED};
use headland_protocol::{Message, Site, VehicleId};
use headland_runtime::World;
use headland_service::seconds;

use super::{Outcome, load, note, plan, say};

/// With nothing lost, agents agree or raise their alarm long before this much virtual time.
const TALKS_S: u32 = 600;

/// A survey that is planned to photograph less than this is remarked on.
const WHOLE_PCT: f64 = 98.0;

#[derive(Debug, clap::Args)]
pub struct Plan {
    /// The mission file
    mission: PathBuf,
    /// The folder for the routes and the picture
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Print the figures as JSON instead of a table
    #[arg(long)]
    json: bool,
}

impl Plan {
    pub fn run(self) -> Result<Outcome> {
        let mut planned = plan(&load(&self.mission)?, 0)?;
        let shares = foresee(&mut planned).with_context(|| self.mission.display().to_string())?;
        let written = planned.write_with(&self.out, &shares)?;
        match self.json {
            true => say(serde_json::to_string(&planned.figures)?)?,
            false => say(planned.figures.to_string().trim_end())?,
        }
        written.iter().for_each(|path| note(format_args!("Wrote {}", path.display())));
        Ok(Outcome::Done)
    }
}

/// Lets the drones' agents negotiate in virtual time, and adds the outcome to the plan's figures.
/// On the bus they come to the same shares, as long as all of them take part.
pub(super) fn foresee(planned: &mut Planned) -> Result<BTreeMap<VehicleId, Share>> {
    let drones = planned.plan.survey.as_ref().map_or(0, |survey| survey.layers.len());
    let (mut shares, mut plan, mut failure) = (BTreeMap::new(), planned.plan.clone(), None);
    if drones == 0 {
        return Ok(shares);
    }
    let mut world = World::new(0, Site::default());
    world.add(headland_negotiator::blueprint())?;
    world.add(headland_mission::blueprint(Some(planned.clone()), Options::default()))?;
    for _ in 0..TALKS_S {
        world.run_until(world.now() + seconds(1.0), &mut |_, message| match message {
            Message::Survey(drone, Said::Share(share)) => {
                shares.insert(drone.clone(), share.clone());
            }
            Message::Plan(revised) => plan.clone_from(revised),
            Message::FleetAlarm(_, alarm) if alarm.code == TALKS_FAILED => {
                failure = Some(alarm.text.clone());
            }
            _ => {}
        });
        if let Some(cause) = &failure {
            bail!("{cause}");
        } else if shares.len() == drones {
            planned.figures.add_survey(&plan, &shares);
            let idle = shares.iter().filter(|(_, share)| share.sorties.is_empty());
            idle.for_each(|(drone, _)| {
                note(format_args!(
                    "warning: {drone} stays on its pad: no share is worth its flight"
                ));
            });
            let covered_pct =
                planned.figures.survey.as_ref().map(|it| 100.0 * it.covered_m2 / it.area_m2);
            if let Some(pct) = covered_pct.filter(|&pct| pct < WHOLE_PCT) {
                note(format_args!(
                    "warning: the routes photograph only {pct:.1} % of the ground; check the \
                     [survey]'s planner and swath, and each drone's camera"
                ));
            }
            return Ok(shares);
        }
    }
    bail!("the drones' agents have not agreed within {TALKS_S} s")
}
