//! What a feature's attributes say, whichever format holds them.

use crate::error::printable;
use crate::{limits, number};

/// Keys that name a field and nothing else, the likeliest first.
const FIELD_KEYS: &str = "fieldname field feld schlagname schlag paddock parcel parcelle perceel \
                          polygon marknr fieldid";
const NAME_KEYS: &str = "name title label nom nombre nome naam navn namn nimi nazwa";
const KIND_KEYS: &str = "kind zone type class";
const RATE_KEYS: &str = "rate tgtrate targetrate rxrate apprate applicationrate dose dosis weed";

#[derive(Debug, Default, Clone)]
pub(crate) struct Attributes {
    pub name: Option<String>,
    pub vehicle: Option<String>,
    /// What kind of thing it says that it is.
    pub kind: Option<String>,
    /// A zone of a prescription whose every rate is zero.
    pub is_untreated: bool,
}

impl Attributes {
    pub fn of<K: AsRef<str>, V: AsRef<str>>(pairs: impl IntoIterator<Item = (K, V)>) -> Self {
        let (mut names, mut vehicle, mut rates) = (Vec::new(), None, Vec::new());
        let mut kinds = Vec::new();
        for (key, value) in pairs {
            let (key, value) = (key.as_ref(), value.as_ref());
            if let Some(rank) = name_rank(key) {
                names.extend(name_from(value).map(|name| (rank, name)));
            } else if rank("vehicle", key).is_some() {
                vehicle = name_from(value);
            } else if let Some(rank) = rank(KIND_KEYS, key) {
                kinds.extend(name_from(value).map(|kind| (rank, kind)));
            } else if rank(RATE_KEYS, key).is_some() {
                rates.extend(number::decimal(value));
            }
        }
        Self {
            name: names.into_iter().min_by_key(|(rank, _)| *rank).map(|(_, name)| name),
            vehicle,
            kind: kinds.into_iter().min().map(|(_, kind)| kind),
            is_untreated: !rates.is_empty() && rates.iter().all(|&rate| rate <= 0.0),
        }
    }

    pub fn named(name: Option<&str>) -> Self {
        Self { name: name.and_then(name_from), ..Self::default() }
    }
}

/// A name as it is shown and selected: on one line, trimmed, and never empty.
pub(crate) fn name_from(text: &str) -> Option<String> {
    let start: String =
        text.trim().trim_end_matches('\0').chars().take(limits::NAME_CHARS).collect();
    let name = printable(&start.split_whitespace().collect::<Vec<_>>().join(" "));
    (!name.is_empty()).then_some(name)
}

/// How well an attribute serves as a name; less is better.
pub(crate) fn name_rank(key: &str) -> Option<(usize, usize)> {
    let lists = ["name", FIELD_KEYS, NAME_KEYS, "id"];
    lists.into_iter().enumerate().find_map(|(list, keys)| Some((list, rank(keys, key)?)))
}

/// Whether a key can only name a field, where `name` or `id` might name one corner.
pub(crate) fn names_a_field(key: &str) -> bool {
    rank(FIELD_KEYS, key).is_some()
}

fn rank(keys: &str, key: &str) -> Option<usize> {
    let letters = || key.bytes().filter(|byte| !b"_ -".contains(byte));
    keys.split(' ').position(|known| known.bytes().eq(letters().map(|b| b.to_ascii_lowercase())))
}
