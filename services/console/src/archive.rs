//! The missions in the folder of recordings.

use std::path::PathBuf;

use headland_protocol::{Id, Message, Phase};
use headland_recording::Recorded;
use headland_report::Report;
use headland_service::{Input, Instant, Outbox};
use serde::Serialize;

use crate::film::Film;
use crate::picture::Picture;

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
        let mut film = Film::default();
        let warnings = self.play(mission, |at, message| film.hear(at, message))?;
        match film.finish() {
            true => Ok((film, warnings)),
            false => Err("The recording lacks the mission's plan or some of its routes.".into()),
        }
    }

    pub fn report(&self, mission: &Id) -> Result<Report, String> {
        Report::of(&self.find(mission)?).map_err(|cause| format!("There is no report: {cause}."))
    }

    /// As it is where the recording ends.
    pub fn picture(&self, mission: &Id) -> Result<Picture, String> {
        let mut picture = Picture::default();
        let hear = |at, it: &_| picture.handle(at, Input::Message(it), &mut Outbox::default());
        self.play(mission, hear).map(|_| picture)
    }

    fn play(
        &self,
        mission: &Id,
        mut hear: impl FnMut(Instant, &Message),
    ) -> Result<Vec<String>, String> {
        let (recorded, mut warnings) = (self.find(mission)?, Vec::new());
        for entry in recorded.read() {
            match entry.map(|(at, packet)| (at, packet.open(&recorded.site))) {
                Ok((at, Some(Ok(message)))) => hear(at, &message),
                Ok(_) => {}
                Err(damage) => warnings.push(damage.to_string()),
            }
        }
        Ok(warnings)
    }

    fn find(&self, mission: &Id) -> Result<Recorded, String> {
        let catalogue = headland_recording::missions(&self.0).map_err(|it| it.to_string())?;
        let found = catalogue.missions.into_iter().find(|it| it.id == *mission);
        found.ok_or_else(|| "This mission is not among the recordings.".into())
    }
}
