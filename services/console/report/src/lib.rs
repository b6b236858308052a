//! A mission's report, from its recording.
//!
//! [`html`] is all that most callers need. A [`Report`] reads the recording once, and writes it as
//! a page, as CSV and as GeoJSON.
//!
//! `facts` follows the recording in bounded memory, `ground` measures what was treated or seen,
//! `page` has a file for each section, and `records` has the farm's formats.

mod facts;
mod ground;
mod page;
mod records;
mod words;

use headland_recording::Recorded;

use crate::facts::Facts;

/// One self-contained page about a mission.
pub fn html(mission: &Recorded) -> Result<String, Error> {
    Report::of(mission).map(|report| report.html())
}

/// All that a recording says about a mission.
pub struct Report(Facts);

impl Report {
    /// Reads as much as can be read. What is missing or damaged is named in the report.
    pub fn of(mission: &Recorded) -> Result<Self, Error> {
        Facts::read(mission).map(Self)
    }

    /// One page that needs no script and no network.
    pub fn html(&self) -> String {
        page::write(&self.0)
    }

    /// One table, with a row for each figure and event.
    pub fn csv(&self) -> String {
        records::csv::write(&self.0)
    }

    /// The areas, the tracks and the alarms.
    pub fn geojson(&self) -> String {
        records::geojson::write(&self.0)
    }

    /// What the recording lacks, a sentence each. None means that it is whole.
    pub fn flaws(&self) -> Vec<String> {
        self.0.flaws.sentences(&self.0.span)
    }
}

/// Why there can be no report.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It is damaged before the mission's plan and routes.
    #[error(transparent)]
    Unreadable(#[from] headland_recording::Error),
    /// Without them, positions and sections say nothing about the ground.
    #[error("the recording lacks the mission's plan or some of its routes")]
    NoPlan,
}
