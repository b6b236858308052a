//! Services driven by a recording.

use headland_protocol::{Message, Packet, Site};
use headland_service::{Blueprint, Duration, Instant};

use crate::{Error, World};

/// Services live through every second of a silence, so a damaged time must not make it centuries.
const MAX_LEAP: Duration = Duration::from_secs(24 * 3600);

/// Runs services on recorded traffic, in virtual time.
///
/// They hear each other too, so leave out the recorded packets that they are to say afresh.
pub struct Replay {
    world: World,
}

impl Replay {
    /// Starts the services with no stored state, at the time of the recording's first packet.
    pub fn new(site: Site, start: Instant, blueprints: Vec<Blueprint>) -> Result<Self, Error> {
        let mut world = World::new(0, site);
        world.run_until(start, &mut |_, _| {});
        for blueprint in blueprints {
            let id = blueprint.id.clone();
            world.add(blueprint).map_err(|cause| Error::service(&id, cause))?;
        }
        Ok(Self { world })
    }

    /// Runs up to `at` and delivers a packet. `output` sees what the services publish, and never
    /// the recording itself. A time before the last one counts as the last one.
    pub fn feed(
        &mut self,
        at: Instant,
        packet: Packet,
        output: &mut dyn FnMut(Instant, &Message),
    ) -> Result<(), Error> {
        self.run_until(at, output)?;
        self.world.play(packet);
        self.run_until(self.world.now(), output)
    }

    /// Lets time pass without a packet, for at most a day: past those left out, or after the last.
    pub fn run_until(
        &mut self,
        end: Instant,
        output: &mut dyn FnMut(Instant, &Message),
    ) -> Result<(), Error> {
        let leap = end - self.world.now();
        if leap > MAX_LEAP {
            return Err(Error::Leap { leap_s: leap.as_secs(), limit_s: MAX_LEAP.as_secs() });
        }
        self.world.run_until(end, output);
        Ok(())
    }
}
