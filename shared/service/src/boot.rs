//! How a service comes to be, for the first time or after a crash.

use std::sync::Arc;

use headland_protocol::{Id, ServiceId};
use rand::{RngExt, SeedableRng};

use crate::{Bell, Service, Sharing, StateError, Stored};

/// The generator behind all randomness. A seed gives the same numbers on every machine.
pub type Random = rand_chacha::ChaCha8Rng;

/// All that a service is given when it starts.
#[derive(Debug)]
pub struct Boot {
    /// Who it is, whichever replica.
    pub id: ServiceId,
    /// What it last saved.
    pub stored: Option<String>,
    /// For its own sockets and threads, if it has any.
    pub bell: Bell,
    random: Random,
}

impl Boot {
    /// The seed must differ between a service's lives, or its ids would repeat.
    pub fn new(id: ServiceId, seed: u64, stored: Option<String>) -> Self {
        Self { id, stored, bell: Bell::default(), random: Random::seed_from_u64(seed) }
    }

    /// A generator of its own for the caller.
    pub fn random(&mut self) -> Random {
        Random::seed_from_u64(self.random.random())
    }

    /// A new UUID.
    pub fn new_id(random: &mut Random) -> Id {
        Id::from_random_bytes(random.random())
    }

    /// The state that it last saved, if any.
    pub fn restore<T: Stored>(&self) -> Result<Option<T>, StateError> {
        self.stored.as_deref().map(T::from_text).transpose()
    }
}

type Build = dyn Fn(&mut Boot) -> Result<Box<dyn Service>, StateError> + Send + Sync;

/// A service that a driver can start, as often as it needs to.
#[derive(Clone)]
pub struct Blueprint {
    /// Who it will be.
    pub id: ServiceId,
    /// How it works with its replicas.
    pub sharing: Sharing,
    build: Arc<Build>,
}

impl Blueprint {
    /// From the service's constructor.
    pub fn new<S: Service + 'static>(
        id: ServiceId,
        build: impl Fn(&mut Boot) -> Result<S, StateError> + Send + Sync + 'static,
    ) -> Self {
        let build: Arc<Build> = Arc::new(move |boot| Ok(Box::new(build(boot)?)));
        Self { id, sharing: Sharing::Alone, build }
    }

    /// The same service, able to run more than once.
    pub fn shared(self, sharing: Sharing) -> Self {
        Self { sharing, ..self }
    }

    /// Starts one life of the service.
    pub fn build(&self, seed: u64, stored: Option<String>) -> Result<Box<dyn Service>, StateError> {
        self.build_with_bell(seed, stored, Bell::default())
    }

    /// The same, under a driver that can hear a bell.
    pub fn build_with_bell(
        &self,
        seed: u64,
        stored: Option<String>,
        bell: Bell,
    ) -> Result<Box<dyn Service>, StateError> {
        (self.build)(&mut Boot { bell, ..Boot::new(self.id.role(), seed, stored) })
    }
}
