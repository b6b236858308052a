//! Passwords, and the hashes that a server keeps in their place.

use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ring::pbkdf2::{self, PBKDF2_HMAC_SHA512};
use ring::rand::{SecureRandom, SystemRandom};
use serde::{Deserialize, Serialize};

use crate::Error;

/// Without look-alikes, and safe in a URL and a shell. Each letter carries five bits.
const ALPHABET: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
const RANDOM_LETTERS: usize = 28;
const LEAST_CHOSEN_CHARS: usize = 12;

/// Mosquitto's own number. No search finds 140 random bits, so more would only slow a fleet down.
const RANDOM_ROUNDS: NonZeroU32 = NonZeroU32::new(101).unwrap();
/// A password that a person chose can be guessed, so each guess must cost.
const CHOSEN_ROUNDS: NonZeroU32 = NonZeroU32::new(210_000).unwrap();
const MOST_ROUNDS: u32 = 10_000_000;

/// A password. It has no `Display`, and neither `Debug` nor `Serialize` shows it.
#[derive(Clone, PartialEq, Eq, Deserialize)]
pub struct Password(String);

impl Password {
    /// A new one, from the operating system's generator.
    pub fn random() -> Result<Self, Error> {
        let letter = |byte: u8| char::from(ALPHABET[usize::from(byte) % ALPHABET.len()]);
        Ok(Self(random::<RANDOM_LETTERS>()?.map(letter).iter().collect()))
    }

    /// The text itself, for the wire or for its owner's file.
    pub fn reveal(&self) -> &str {
        &self.0
    }
}

impl From<String> for Password {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(hidden)")
    }
}

impl Serialize for Password {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{self:?}"))
    }
}

/// PBKDF2 with SHA-512, written as Mosquitto does: `$7$ROUNDS$SALT$DIGEST`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Hash {
    rounds: NonZeroU32,
    salt: [u8; 12],
    digest: [u8; 64],
}

impl Hash {
    /// Checked in place of an unknown user's, so that a refusal takes the usual time.
    pub(crate) const NOBODY: Self = Self { rounds: RANDOM_ROUNDS, salt: [0; 12], digest: [0; 64] };

    /// Of a password from [`Password::random`].
    pub fn of_random(password: &Password) -> Result<Self, Error> {
        Self::new(password, RANDOM_ROUNDS)
    }

    /// Of a password that a person chose.
    pub fn of_chosen(password: &Password) -> Result<Self, Error> {
        if password.0.chars().count() < LEAST_CHOSEN_CHARS {
            return Err(Error::ShortPassword(LEAST_CHOSEN_CHARS));
        }
        Self::new(password, CHOSEN_ROUNDS)
    }

    fn new(password: &Password, rounds: NonZeroU32) -> Result<Self, Error> {
        let (salt, mut digest) = (random()?, [0; 64]);
        pbkdf2::derive(PBKDF2_HMAC_SHA512, rounds, &salt, password.0.as_bytes(), &mut digest);
        Ok(Self { rounds, salt, digest })
    }

    /// Whether this is the password. The time taken tells nothing of how near it is.
    pub fn accepts(&self, password: &str) -> bool {
        let Self { rounds, salt, digest } = self;
        pbkdf2::verify(PBKDF2_HMAC_SHA512, *rounds, salt, password.as_bytes(), digest).is_ok()
    }

    /// Whether it is stretched, so that [`Self::accepts`] takes long.
    pub fn is_slow(&self) -> bool {
        self.rounds > RANDOM_ROUNDS
    }
}

impl FromStr for Hash {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let read = || {
            let ["", "7", rounds, salt, digest] = text.split('$').collect::<Vec<_>>()[..] else {
                return None;
            };
            Some(Self {
                rounds: rounds.parse().ok().filter(|it: &NonZeroU32| it.get() <= MOST_ROUNDS)?,
                salt: STANDARD.decode(salt).ok()?.try_into().ok()?,
                digest: STANDARD.decode(digest).ok()?.try_into().ok()?,
            })
        };
        read().ok_or("the hash is not of the form $7$ROUNDS$SALT$DIGEST")
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (salt, digest) = (STANDARD.encode(self.salt), STANDARD.encode(self.digest));
        write!(f, "$7${}${salt}${digest}", self.rounds)
    }
}

impl TryFrom<String> for Hash {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Hash> for String {
    fn from(hash: Hash) -> Self {
        hash.to_string()
    }
}

pub(crate) fn random<const N: usize>() -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    SystemRandom::new().fill(&mut bytes).map_err(|_| Error::Random)?;
    Ok(bytes)
}
