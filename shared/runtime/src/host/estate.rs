//! What the one replica that acts leaves behind, and what its successor starts from.

use std::collections::{BTreeMap, VecDeque};

use headland_protocol::{Handover, Id, MAX_VEHICLES, Message};
use headland_service::{Duration, Input, Instant};

/// A request to stand may have come after the predecessor's end, which shows sooner than this.
const REQUEST_MEMORY: Duration = Duration::from_secs(15);
const MAX_REQUESTS: usize = 10_000;

const TERM_KEY: &str = r#"{"term":"#;

/// A service's state, and the term of office that it is from.
#[derive(Debug, Default)]
pub struct Estate {
    pub term: u64,
    pub state: Option<String>,
    /// Whether the disk is behind.
    pub is_unsaved: bool,
}

impl Estate {
    /// From a state file, in which `term` is one more key, or the only one.
    pub fn read(file: Option<String>) -> Self {
        let termed = file.as_deref().and_then(|text| {
            let rest = text.strip_prefix(TERM_KEY)?;
            let (digits, rest) = rest.split_at(rest.find([',', '}'])?);
            Some((digits.parse().ok()?, rest.strip_prefix(',').map(|rest| format!("{{{rest}"))))
        });
        let (term, state) = termed.unwrap_or((0, file));
        Self { term, state, is_unsaved: false }
    }

    pub fn to_file(&self) -> String {
        match self.state.as_deref().and_then(|state| state.trim_start().strip_prefix('{')) {
            Some(rest) => format!("{TERM_KEY}{},{rest}", self.term),
            None => format!("{TERM_KEY}{}}}", self.term),
        }
    }

    pub fn replace(&mut self, term: u64, state: Option<String>) {
        self.is_unsaved |= (term, &state) != (self.term, &self.state);
        (self.term, self.state) = (term, state);
    }

    pub fn to_handover(&self, life: &Id, with_state: bool) -> Handover {
        let state = self.state.as_ref().filter(|_| with_state).cloned();
        Handover { life: life.clone(), term: self.term, state }
    }
}

/// What a standby keeps of the traffic, for the service that it may have to start.
#[derive(Debug, Default)]
pub struct Backlog {
    /// By topic.
    mission: BTreeMap<String, Message>,
    requests: VecDeque<(Instant, Message)>,
}

impl Backlog {
    pub fn note(&mut self, now: Instant, message: &Message, retained: bool) {
        match message {
            Message::Plan(_) | Message::Status(_) | Message::Route(..) => {
                if self.mission.len() > 2 * MAX_VEHICLES {
                    // Leftovers of other missions; the service asks for what it lacks.
                    self.mission.clear();
                }
                self.mission.insert(message.topic().to_string(), message.clone());
            }
            Message::Request(it) if !retained && it.action.holds() => {
                self.requests.push_back((now, message.clone()));
                self.requests.drain(..self.requests.len().saturating_sub(MAX_REQUESTS));
            }
            _ => {}
        }
    }

    /// The service knows the requests that its predecessor heard by their ids.
    pub fn inputs(&self, now: Instant) -> impl Iterator<Item = Input<'_>> {
        let recent = self.requests.iter().filter(move |(heard, _)| now - *heard <= REQUEST_MEMORY);
        let requests = recent.map(|(_, request)| Input::Message(request));
        self.mission.values().map(Input::Retained).chain(requests)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_state_file_opens_with_a_term_without_one_and_with_nothing_else() {
        let state = r#"{"version":1,"state":{"term":9}}"#;
        let termed = r#"{"term":4,"version":1,"state":{"term":9}}"#;
        for (file, term, state) in
            [(state, 0, Some(state)), (termed, 4, Some(state)), (r#"{"term":7}"#, 7, None)]
        {
            let estate = Estate::read(Some(file.into()));
            assert_eq!((estate.term, estate.state.as_deref()), (term, state));
            assert!(term == 0 || estate.to_file() == file);
        }
    }

    #[test]
    fn a_damaged_file_is_left_for_the_service_to_refuse() {
        for file in [r#"{"term":x,"version":1}"#, r#"{"term":12"#, ""] {
            assert_eq!(Estate::read(Some(file.into())).state.as_deref(), Some(file));
        }
    }
}
