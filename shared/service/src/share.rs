//! How the replicas of one service divide its work.

use headland_protocol::Id;

/// What it means to run a service more than once on a site.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Sharing {
    /// Nothing is arranged.
    #[default]
    Alone,
    /// One acts. The others stand by, and one of them starts afresh when it has gone.
    OneActs {
        /// Whether the successor starts from the last state that it heard of, or from none.
        inherits: bool,
    },
    /// Each [watches](Share::watches) some vehicles. It hears neither the reports of the others nor
    /// the commands to them, and what it says about them is dropped.
    ByVehicle {
        /// Whether a newcomer is given the others' states, as [`Input::Handover`](crate::Input).
        inherits: bool,
    },
    /// Each hears and says everything, and picks its work by [`Share::holds`].
    ByChoice,
}

/// One replica's part of the work, by rendezvous hashing: when a replica comes or goes, only its
/// own part changes hands. The default is all of the work.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Share {
    own: u64,
    /// Each other replica, and whether it has been at work for long enough to be relied on.
    peers: Vec<(u64, bool)>,
    is_listening: bool,
}

impl Share {
    /// `is_listening` while there may be peers that have not been heard yet.
    pub fn new<'a>(
        own: &Id,
        peers: impl IntoIterator<Item = (&'a Id, bool)>,
        is_listening: bool,
    ) -> Self {
        let peers = peers.into_iter().map(|(life, is_ready)| (hash(life.as_str()), is_ready));
        Self { own: hash(own.as_str()), peers: peers.collect(), is_listening }
    }

    /// For work that must never be left undone. While it changes hands, both do it.
    pub fn watches(&self, key: &str) -> bool {
        self.peers.is_empty() || self.wins(key, |is_ready| is_ready)
    }

    /// For work that must never be done twice. While it changes hands, neither does it.
    pub fn holds(&self, key: &str) -> bool {
        !self.is_listening && self.wins(key, |_| true)
    }

    fn wins(&self, key: &str, counts: impl Fn(bool) -> bool) -> bool {
        let key = hash(key);
        let own = mix(self.own ^ key);
        self.peers.iter().all(|&(peer, is_ready)| !counts(is_ready) || mix(peer ^ key) < own)
    }
}

/// FNV-1a. Replicas of different releases must agree, so neither function may ever change.
fn hash(text: &str) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

/// The last step of SplitMix64.
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}
