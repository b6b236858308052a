//! One service's place in the world: its process, its connection and its disk, through all lives.

use headland_protocol::{Message, Site};
use headland_service::{Blueprint, Duration, Instant, Save, StateError};

use super::agenda::Event;
use super::bus::Bus;
use crate::host::{Host, SAVE_RETRY};

/// From a save until it is durable, and again until the service hears so. A crash fits in between.
const DISK_STEP: Duration = Duration::from_millis(2);

pub struct Seat {
    pub blueprint: Blueprint,
    pub stored: Option<String>,
    pub saves_fail: bool,
    pub is_partitioned: bool,
    pub next_clock_offset: Duration,
    index: usize,
    process: Option<Process>,
    life: u32,
    /// Grows whenever a connection ends, and with it all that was on its way.
    session: u32,
    is_connected: bool,
    /// Empty between calls; kept for its room.
    said: Vec<Message>,
}

/// What a crash destroys.
struct Process {
    host: Host,
    clock_offset: Duration,
    /// The one [`Event::Wake`] on the agenda that counts. It may be early, but never late.
    alarm: Option<Instant>,
    unsaved: Option<Save>,
}

impl Seat {
    pub fn new(index: usize, blueprint: Blueprint) -> Self {
        Self {
            blueprint,
            stored: None,
            saves_fail: false,
            is_partitioned: false,
            next_clock_offset: Duration::ZERO,
            index,
            process: None,
            life: 0,
            session: 0,
            is_connected: false,
            said: Vec::new(),
        }
    }

    pub fn start(
        &mut self,
        now: Instant,
        bus: &mut Bus,
        site: &Site,
        seed: u64,
    ) -> Result<(), StateError> {
        self.crash(now, bus);
        self.life += 1;
        let host = Host::new(
            &self.blueprint,
            site,
            self.life_seed(seed),
            self.stored.clone(),
            Default::default(),
        )?;
        let clock_offset = self.next_clock_offset;
        self.process = Some(Process { host, clock_offset, alarm: None, unsaved: None });
        self.connect(now, bus);
        if !self.is_connected {
            self.carry_out(now, bus);
        }
        Ok(())
    }

    /// FNV-1a of who and when, so that no service's numbers depend on which others are there.
    fn life_seed(&self, seed: u64) -> u64 {
        let id = &self.blueprint.id;
        let replica = id.replica.map(|number| format!(".{number}")).unwrap_or_default();
        let text = format!("{seed}/{}/{}{replica}/{}", id.name, id.instance, self.life);
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
    }

    pub fn crash(&mut self, now: Instant, bus: &mut Bus) {
        self.lose_connection(now, bus);
        self.process = None;
    }

    pub fn shut_down(&mut self, now: Instant, bus: &mut Bus) {
        let Some(process) = &mut self.process else { return };
        process.host.shut_down(now + process.clock_offset);
        self.carry_out(now, bus);
        self.write(now, bus);
        self.hang_up(bus);
        self.process = None;
    }

    pub fn connect(&mut self, now: Instant, bus: &mut Bus) {
        if let Some(process) = &self.process
            && !self.is_connected
            && !self.is_partitioned
        {
            self.is_connected = true;
            let connected = bus.join(self.index, self.session, &self.blueprint.id, &process.host);
            bus.agenda.add(now, self.index, connected);
        }
    }

    pub fn lose_connection(&mut self, now: Instant, bus: &mut Bus) {
        if self.hang_up(bus)
            && let Some(process) = &self.process
        {
            bus.publish(now, Some(&self.blueprint.id), process.host.last_will());
        }
    }

    /// The broker has gone, and so tells no will.
    pub fn lose_broker(&mut self, back_at: Instant, bus: &mut Bus) {
        self.hang_up(bus);
        bus.agenda.add(back_at, self.index, Event::Reconnect { session: self.session });
    }

    /// Whether there was a connection to end.
    fn hang_up(&mut self, bus: &mut Bus) -> bool {
        bus.leave(self.index);
        self.session += 1;
        std::mem::take(&mut self.is_connected)
    }

    pub fn happen(&mut self, now: Instant, event: Event, bus: &mut Bus, site: &Site) {
        let Some(Process { host, clock_offset, alarm, .. }) = &mut self.process else { return };
        let its_now = now + *clock_offset;
        match event {
            Event::Deliver { session, letter } if session == self.session => {
                letter.give(host, its_now, site, false);
            }
            Event::Wake if *alarm == Some(now) => {
                *alarm = None;
                host.wake(its_now);
            }
            Event::Connected { session, retained } if session == self.session => {
                host.connected(its_now);
                retained.iter().for_each(|letter| letter.give(host, its_now, site, true));
            }
            Event::Reconnect { session } if session == self.session => self.connect(now, bus),
            Event::Write { life } if life == self.life => self.write(now, bus),
            Event::Saved { life, ticket } if life == self.life => host.saved(its_now, Ok(ticket)),
            _ => return,
        }
        self.carry_out(now, bus);
    }

    /// Does what the service has asked for.
    fn carry_out(&mut self, now: Instant, bus: &mut Bus) {
        let Some(process) = &mut self.process else { return };
        let save = process.host.take_effects(now + process.clock_offset, &mut self.said);
        for message in self.said.drain(..) {
            if self.is_connected {
                bus.publish(now, Some(&self.blueprint.id), message);
            }
        }
        if let Some(save) = save
            && process.unsaved.replace(save).is_none()
        {
            bus.agenda.add(now + DISK_STEP, self.index, Event::Write { life: self.life });
        }
        let due = now + (process.host.next_wake() - (now + process.clock_offset));
        if process.alarm.is_none_or(|alarm| due < alarm) {
            process.alarm = Some(due);
            bus.agenda.add(due, self.index, Event::Wake);
        }
    }

    fn write(&mut self, now: Instant, bus: &mut Bus) {
        let Some(process) = &mut self.process else { return };
        if self.saves_fail {
            process.host.saved(now + process.clock_offset, Err("the disk is full".to_owned()));
            bus.agenda.add(now + SAVE_RETRY, self.index, Event::Write { life: self.life });
        } else if let Some(Save { ticket, text }) = process.unsaved.take() {
            self.stored = Some(text);
            bus.agenda.add(now + DISK_STEP, self.index, Event::Saved { life: self.life, ticket });
        }
    }
}
