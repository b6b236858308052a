//! What can be wrong with a table, or with a stored run of one.

/// Why a table cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{file}:{line}: {cause}")]
pub struct TableError {
    /// As the user named it.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// In the user's terms.
    pub cause: String,
}

/// A stored run is in a state that the table no longer has.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the automaton {automaton:?} was stored in the state {state:?}, which its table lacks")]
pub struct UnknownState {
    /// Whose state it was.
    pub automaton: String,
    /// Its name.
    pub state: String,
}

/// A [`TableError`] that does not know its file yet.
#[derive(Debug)]
pub(crate) struct Flaw {
    pub line: usize,
    pub cause: String,
}

/// Says that a word is none of the known ones, and which was probably meant.
pub fn unknown(what: &str, word: &str, known: &[&str]) -> String {
    let plain = word.to_lowercase();
    let distance = |name: &&&str| strsim::damerau_levenshtein(&plain, name);
    match known.iter().min_by_key(distance).filter(|name| distance(name) <= 2) {
        Some(nearest) => format!("unknown {what} {word:?}; did you mean {nearest:?}?"),
        None => format!("unknown {what} {word:?}; the choice is: {}", known.join(", ")),
    }
}
