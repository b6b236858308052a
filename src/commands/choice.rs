//! Whether a mission file is run, or the mission that the data folder holds.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use headland_mission::{Mission, Planned, Previous};
use headland_protocol::{Link, Phase, ServiceId};
use headland_runtime::{Store, clock};

use super::{load, note, plan};

pub struct Choice {
    pub planned: Planned,
    /// Whether it is the mission that the store holds.
    pub carries_on: bool,
    /// Whether it may start with nobody asking.
    pub starts_itself: bool,
}

/// Carries on with the file's mission where that is stored unfinished, and refuses to drop another.
pub fn choose(path: &Path, store: &Store, fresh: bool) -> Result<Choice> {
    let mission = load(path)?;
    let previous = if fresh { None } else { previous(store)? };
    match previous.filter(|previous| !previous.phase().is_over()) {
        None => anew(&mission),
        Some(previous) if previous.fingerprint() == mission.fingerprint() => {
            Ok(carry_on(&previous, store))
        }
        Some(previous) => bail!(
            "{}; give its file to carry on (those of the console are in the data folder's \
             missions), --fresh to drop it, or another --data",
            describe(&previous, &mission, store)
        ),
    }
}

/// For a process that is restarted with nobody looking: a reboot must neither run a finished
/// mission again nor drop one that was made in the console. Only a changed file begins anew.
///
/// A mission of simulated vehicles starts itself, unless the station has ever had real ones: they
/// may be listening under the same ids.
pub fn choose_unattended(path: &Path, store: &Store) -> Result<Choice> {
    let previous = previous(store)?;
    let was_real = previous.as_ref().is_some_and(|it| !is_simulated(it.planned()));
    let marker = store.path(&ServiceId::only("mission")).with_extension("real");
    let choice = keep_or_replace(path, previous, store)?;
    if was_real || !is_simulated(&choice.planned) {
        fs::write(&marker, "").with_context(|| marker.display().to_string())?;
    }
    Ok(Choice { starts_itself: !marker.exists(), ..choice })
}

fn keep_or_replace(path: &Path, previous: Option<Previous>, store: &Store) -> Result<Choice> {
    let (mission, previous) = match (load(path), previous) {
        (Ok(mission), previous) => (mission, previous),
        (Err(cause), Some(previous)) if is_in_the_field(&previous) => {
            note(format_args!("warning: {cause:#}"));
            return Ok(carry_on(&previous, store));
        }
        (Err(cause), _) => return Err(cause),
    };
    let marker = store.path(&ServiceId::only("mission")).with_extension("given");
    let was_given = fs::read_to_string(&marker).is_ok_and(|it| it == mission.fingerprint());
    let choice = match previous {
        Some(previous) if was_given => return Ok(carry_on(&previous, store)),
        Some(previous) if previous.fingerprint() == mission.fingerprint() => {
            carry_on(&previous, store)
        }
        Some(previous) if is_in_the_field(&previous) => {
            return Ok(keep(&previous, &mission, store));
        }
        previous => {
            let choice = anew(&mission)?;
            // Most likely the demo, because nobody has named the file this time.
            if let Some(real) =
                previous.filter(|it| !it.phase().is_over() && !is_simulated(it.planned()))
                && is_simulated(&choice.planned)
            {
                return Ok(keep(&real, &mission, store));
            }
            // First, lest a crash leave the marker beside the mission that is being dropped.
            store.forget(&ServiceId::only("mission"))?;
            choice
        }
    };
    fs::write(&marker, mission.fingerprint()).with_context(|| marker.display().to_string())?;
    Ok(choice)
}

fn keep(previous: &Previous, mission: &Mission, store: &Store) -> Choice {
    let holds = describe(previous, mission, store);
    note(format_args!("warning: {holds}; finish or abort it, and start this service again"));
    carry_on(previous, store)
}

/// Whether no real vehicle takes part.
fn is_simulated(planned: &Planned) -> bool {
    planned.plan.vehicles.iter().all(|vehicle| vehicle.link == Link::Sim)
}

fn is_in_the_field(previous: &Previous) -> bool {
    previous.phase() == Phase::Running && !is_simulated(previous.planned())
}

pub fn previous(store: &Store) -> Result<Option<Previous>> {
    let previous = store.read(&ServiceId::only("mission"))?.map(|text| Previous::read(&text));
    previous.transpose().map_err(|cause| anyhow!("{}: {cause}; --fresh begins anew", file(store)))
}

fn anew(mission: &Mission) -> Result<Choice> {
    Ok(Choice {
        planned: plan(mission, clock::entropy())?,
        carries_on: false,
        starts_itself: false,
    })
}

fn carry_on(previous: &Previous, store: &Store) -> Choice {
    let moves = match previous.phase() {
        Phase::Running => {
            ". It is running: vehicles that nothing holds will drive on, unless the station \
                           was away for over five minutes"
        }
        _ => "",
    };
    note(format_args!("Carrying on from {}{moves}", file(store)));
    Choice { planned: previous.planned().clone(), carries_on: true, starts_itself: false }
}

fn describe(previous: &Previous, mission: &Mission, store: &Store) -> String {
    let name = previous.name();
    let which = if name == mission.name() { "an earlier version of" } else { "another mission," };
    format!("{} holds {which} {name:?}, unfinished", file(store))
}

fn file(store: &Store) -> String {
    store.path(&ServiceId::only("mission")).display().to_string()
}
