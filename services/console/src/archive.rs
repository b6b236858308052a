//! The missions in the folder of recordings.

use std::path::PathBuf;

use headland_protocol::{Id, Phase};
use headland_recording::Recorded;
use serde::Serialize;

use crate::film::Film;

const MAX_LISTED: usize = 1000;

#[derive(Clone)]
pub(crate) struct Archive(pub PathBuf);

#[derive(Debug, Serialize)]
pub(crate) struct Listing {
    /// The newest first.
    missions: Vec<Past>,
    unreadable: Vec<String>,
}

#[derive(Debug, Serialize)]
struct Past {
    id: Id,
    name: String,
    phase: Phase,
    began_ms: i64,
    duration_s: f64,
}

impl Archive {
    pub fn list(&self) -> Result<Listing, String> {
        let catalogue = headland_recording::missions(&self.0).map_err(|it| it.to_string())?;
        let past = |Recorded { id, name, phase, began, ended, .. }| Past {
            id,
            name,
            phase,
            began_ms: began.as_millis(),
            duration_s: ended.since_s(began),
        };
        let unreadable = catalogue.unreadable.iter().take(MAX_LISTED).map(ToString::to_string);
        let missions = catalogue.missions.into_iter().take(MAX_LISTED).map(past);
        Ok(Listing { unreadable: unreadable.collect(), missions: missions.collect() })
    }

    /// With what could not be read of it.
    pub fn film(&self, mission: &Id) -> Result<(Film, Vec<String>), String> {
        let recorded = self.find(mission)?;
        let (mut film, mut warnings) = (Film::default(), Vec::new());
        for entry in recorded.read() {
            match entry.map(|(at, packet)| (at, packet.open(&recorded.site))) {
                Ok((at, Some(Ok(message)))) => film.hear(at, &message),
                Ok(_) => {}
                Err(damage) => warnings.push(damage.to_string()),
            }
        }
        match film.finish() {
            true => Ok((film, warnings)),
            false => Err("The recording lacks the mission's plan or some of its routes.".into()),
        }
    }

    fn find(&self, mission: &Id) -> Result<Recorded, String> {
        let catalogue = headland_recording::missions(&self.0).map_err(|it| it.to_string())?;
        let found = catalogue.missions.into_iter().find(|it| it.id == *mission);
        found.ok_or_else(|| "This mission is not among the recordings.".into())
    }
}
