//! Tells whether stored state belongs to the mission at hand.

use serde::Serialize;
use sha2::{Digest, Sha256};

/// 32 hexadecimal digits. Stored states hold them, so a release that hashes the same mission
/// differently cannot carry it on: new keys must be left out while they have their default.
pub(crate) fn fingerprint(meaning: &impl Serialize) -> String {
    let json = serde_json::to_vec(meaning);
    // Only a map whose keys are not text can fail, and a mission has none.
    debug_assert!(json.is_ok());
    let hash = Sha256::digest(json.unwrap_or_default());
    hash[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}
