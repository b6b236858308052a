//! What the recording lacks.

use headland_protocol::Phase;
use headland_recording::{Gap, Recorded};
use headland_service::Instant;

use super::Span;
use crate::words::{MAX_TEXT_CHARS, clock, counted, duration, excerpt};

/// Every service has a heartbeat each second, so a station that is being recorded is never silent
/// for this long.
const BLANK_S: f64 = 3.0;

const MAX_KEPT: usize = 1000;

/// Of each kind, so many are spelled out.
const MAX_NAMED: usize = 5;

#[derive(Default)]
pub struct Flaws {
    /// Those that a logger noted, and those in which nothing was recorded at all.
    gaps: Vec<Gap>,
    files: Vec<String>,
    /// How many messages could not be decoded.
    pub invalid: u64,
    pub first_phase: Option<Phase>,
    pub last_phase: Option<Phase>,
}

impl Flaws {
    pub fn of(recorded: &Recorded) -> Self {
        let gaps = recorded.parts.iter().flat_map(|part| &part.gaps);
        let gaps = gaps.filter(|gap| gap.to > recorded.began && gap.from < recorded.ended);
        let cut = recorded.parts.iter().filter(|part| part.is_cut).map(|part| {
            format!("{} is cut short.", part.path.file_name().unwrap_or_default().display())
        });
        let gaps = gaps.take(MAX_KEPT).cloned().collect();
        Self { gaps, files: cut.collect(), ..Self::default() }
    }

    pub fn damage(&mut self, error: &headland_recording::Error) {
        self.files.push(format!("{error}. The rest of that file is left out."));
    }

    /// Whether the recording is empty between two packets that follow each other.
    pub fn is_blank(&mut self, from: Instant, to: Instant) -> bool {
        let is_blank = to.since_s(from) > BLANK_S;
        if is_blank && self.gaps.len() < 2 * MAX_KEPT {
            self.gaps.push(Gap { from, to, cause: "nothing was recorded".to_owned() });
        }
        is_blank
    }

    /// In order, with those that overlap joined.
    pub fn gaps(&self) -> Vec<Gap> {
        let (mut all, mut joined) = (self.gaps.clone(), Vec::<Gap>::new());
        all.sort_by_key(|gap| gap.from);
        for gap in all {
            match joined.last_mut().filter(|last| gap.from <= last.to) {
                Some(last) => last.to = last.to.max(gap.to),
                None => joined.push(Gap { cause: excerpt(&gap.cause, MAX_TEXT_CHARS), ..gap }),
            }
        }
        joined
    }

    pub fn sentences(&self, span: &Span) -> Vec<String> {
        let mut said = Vec::new();
        if self.first_phase != Some(Phase::Planned) {
            said.push("The recording begins after the mission had started.".to_owned());
        }
        let gaps = self.gaps().into_iter().map(|Gap { from, to, cause }| {
            let (length, from) = (duration(to.since_s(from)), clock(span.at_s(from)));
            format!("Messages are missing for {length} from {from}: {cause}.")
        });
        let files = self.files.iter().map(|text| excerpt(text, MAX_TEXT_CHARS));
        for (mut all, noun) in [(Vec::from_iter(gaps), "more gap"), (files.collect(), "more file")]
        {
            let more = all.len().saturating_sub(MAX_NAMED) as u64;
            all.truncate(MAX_NAMED);
            said.extend(all);
            said.extend((more > 0).then(|| format!("The same goes for {}.", counted(more, noun))));
        }
        if self.last_phase == Some(Phase::Running) {
            let length = duration(span.length_s());
            said.push(format!("The recording ends after {length}, before the mission does."));
        }
        said
    }
}
