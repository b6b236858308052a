//! Virtual time: services, their broker and their disks in one thread, the same for each seed.

mod agenda;
mod bus;
mod seat;

use headland_protocol::{Message, Packet, ServiceId, Site};
use headland_service::{Blueprint, Duration, Instant, Random, Sharing, StateError};
use rand::{RngExt, SeedableRng};

pub use bus::Network;
use bus::{Bus, LATENCY};
use seat::Seat;

/// How long services take to find a broker that has restarted.
const RECONNECT_MS: std::ops::RangeInclusive<u64> = 10..=100;

/// A site in virtual time. Time passes only in [`World::run_until`]; all else happens at once.
///
/// # Panics
///
/// On the id of a service that was never added, so that a misspelt fault cannot pass for one
/// that was survived.
pub struct World {
    seed: u64,
    random: Random,
    site: Site,
    now: Instant,
    seats: Vec<Seat>,
    bus: Bus,
}

impl World {
    /// An empty world at [`Instant::ZERO`].
    pub fn new(seed: u64, site: Site) -> Self {
        let random = Random::seed_from_u64(seed);
        Self { seed, random, site, now: Instant::ZERO, seats: Vec::new(), bus: Bus::default() }
    }

    /// Starts a service, subscribed from now on. One of the same id crashes and leaves it its disk.
    /// It takes itself to be alone, which saves the time of an election.
    pub fn add(&mut self, blueprint: Blueprint) -> Result<(), StateError> {
        self.add_replica(blueprint.shared(Sharing::Alone), 1)
    }

    /// The same for one of several replicas, counted from 1, which deal with each other as they
    /// would on a broker.
    pub fn add_replica(&mut self, mut blueprint: Blueprint, number: u16) -> Result<(), StateError> {
        blueprint.id = blueprint.id.numbered(number);
        let id = blueprint.id.clone();
        match self.seats.iter_mut().find(|seat| seat.blueprint.id == id) {
            Some(seat) => seat.blueprint = blueprint,
            None => self.seats.push(Seat::new(self.seats.len(), blueprint)),
        }
        self.restart(&id)
    }

    /// Every service that was added, running or not, in that order.
    pub fn services(&self) -> Vec<ServiceId> {
        self.seats.iter().map(|seat| seat.blueprint.id.clone()).collect()
    }

    /// The world's own time, without any service's offset.
    pub fn now(&self) -> Instant {
        self.now
    }

    /// Lets all happen that is due up to and including `end`. `watch` sees each message that
    /// reaches the broker once, with its time, those since the last call included.
    pub fn run_until(&mut self, end: Instant, watch: &mut dyn FnMut(Instant, &Message)) {
        loop {
            for (at, letter) in self.bus.unseen.drain(..) {
                if let Some(message) = letter.message() {
                    watch(at, message);
                }
            }
            let Some(entry) = self.bus.agenda.next_until(end) else { break };
            self.now = entry.at;
            self.seats[entry.to].happen(self.now, entry.event, &mut self.bus, &self.site);
        }
        self.now = self.now.max(end);
    }

    /// Publishes as an outside client.
    pub fn publish(&mut self, message: Message) {
        self.bus.publish(self.now, None, message);
    }

    /// Publishes any bytes as an outside client. Subscribers see the packet's `retained` flag.
    pub fn publish_packet(&mut self, packet: Packet) {
        let letter = self.bus.publish_packet(self.now, &self.site, packet, LATENCY);
        self.bus.unseen.extend(letter.map(|letter| (self.now, letter)));
    }

    /// Delivers a recorded packet now, since its time is that of its arrival, and shows it nobody.
    pub(crate) fn play(&mut self, packet: Packet) {
        self.bus.publish_packet(self.now, &self.site, packet, Duration::ZERO);
    }

    /// Puts a network between the broker and the services, for what is published from now on.
    pub fn set_network(&mut self, network: Box<dyn Network>) {
        self.bus.network = Some(network);
    }

    /// `kill -9`: the last will fires, and all is lost that was not on disk.
    pub fn crash(&mut self, id: &ServiceId) {
        let index = self.index(id);
        self.seats[index].crash(self.now, &mut self.bus);
    }

    /// Ends a service cleanly: what it publishes and saves on `Input::Shutdown` is carried out.
    pub fn shutdown(&mut self, id: &ServiceId) {
        let index = self.index(id);
        self.seats[index].shut_down(self.now, &mut self.bus);
    }

    /// Starts a new life from the stored state, after a crash if the service was running.
    pub fn restart(&mut self, id: &ServiceId) -> Result<(), StateError> {
        let index = self.index(id);
        self.seats[index].start(self.now, &mut self.bus, &self.site, self.seed)
    }

    /// Cuts a service off from the broker, in this life and later ones. Its last will fires.
    pub fn disconnect(&mut self, id: &ServiceId) {
        let index = self.index(id);
        self.seats[index].is_partitioned = true;
        self.seats[index].lose_connection(self.now, &mut self.bus);
    }

    /// Undoes [`World::disconnect`].
    pub fn reconnect(&mut self, id: &ServiceId) {
        let index = self.index(id);
        self.seats[index].is_partitioned = false;
        self.seats[index].connect(self.now, &mut self.bus);
    }

    /// Loses all that is retained or on its way. The services return one by one within 100 ms.
    pub fn restart_broker(&mut self) {
        self.bus.forget_retained();
        for seat in &mut self.seats {
            let away = Duration::from_millis(self.random.random_range(RECONNECT_MS));
            seat.lose_broker(self.now + away, &mut self.bus);
        }
    }

    /// What a service has on disk.
    pub fn stored(&self, id: &ServiceId) -> Option<&str> {
        self.seats[self.index(id)].stored.as_deref()
    }

    /// Forgets what a service has on disk.
    pub fn wipe(&mut self, id: &ServiceId) {
        let index = self.index(id);
        self.seats[index].stored = None;
    }

    /// Puts a state file on a service's disk, for its next life.
    pub fn set_stored(&mut self, id: &ServiceId, text: &str) {
        let index = self.index(id);
        self.seats[index].stored = Some(text.into());
    }

    /// Breaks or mends a service's disk. A failed save is tried again each second.
    pub fn fail_saves(&mut self, id: &ServiceId, fail: bool) {
        let index = self.index(id);
        self.seats[index].saves_fail = fail;
    }

    /// Sets a service's clock so far ahead of the world's, from its next life on.
    pub fn set_clock_offset(&mut self, id: &ServiceId, offset: Duration) {
        let index = self.index(id);
        self.seats[index].next_clock_offset = offset;
    }

    #[allow(clippy::panic, reason = "ids come from the caller's code, never from input")]
    fn index(&self, id: &ServiceId) -> usize {
        let index = self.seats.iter().position(|seat| seat.blueprint.id == *id);
        index.unwrap_or_else(|| panic!("no service {id} was added to the world"))
    }
}
