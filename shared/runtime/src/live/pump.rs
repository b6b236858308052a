//! The loop on a service's own thread: inputs in, effects out.

use std::sync::mpsc::{Receiver, Sender};

use headland_protocol::Site;
use headland_service::Ticket;
use tokio::runtime::Handle;
use tokio::sync::watch;

use super::clock::now;
use super::link::Event;
use super::saver::Saver;
use super::session::Session;
use crate::host::Host;

/// What the other threads have for the service.
pub enum Cue {
    Link(Event),
    Disk(Result<Ticket, String>),
    Bell,
    Stop,
    /// End at once, as in a crash.
    Abandon,
}

pub struct Pump {
    pub host: Host,
    pub site: Site,
    /// Without one, the service's state lasts as long as it does.
    pub saver: Option<Saver>,
    pub runtime: Handle,
    pub own_cues: Sender<Cue>,
    /// The connection that the service last heard of. Its answers to what came on one connection
    /// therefore never leave on the next.
    pub session: watch::Sender<Option<Session>>,
}

impl Pump {
    pub fn run(&mut self, cues: &Receiver<Cue>) {
        let mut batch = Vec::new();
        loop {
            batch.extend(cues.recv_timeout(self.host.next_wake() - now()));
            // All that has arrived comes before the deadline, or a service that was busy would
            // take its own delay for the others' silence. The inbox's limit bounds the batch.
            batch.extend(cues.try_iter());
            for cue in batch.drain(..) {
                match cue {
                    Cue::Link(Event::Packet(packet, _room)) => self.host.packet(now(), &packet),
                    Cue::Link(Event::Connected(session)) => {
                        self.session.send_replace(Some(session));
                        self.host.connected(now());
                    }
                    Cue::Link(Event::Lost(_)) => {}
                    Cue::Disk(outcome) => self.host.saved(now(), outcome),
                    Cue::Bell => self.host.rung(now()),
                    Cue::Stop => {
                        self.host.shut_down(now());
                        return self.carry_out();
                    }
                    Cue::Abandon => return,
                }
                self.carry_out();
            }
            self.host.wake(now());
            self.carry_out();
        }
    }

    fn carry_out(&mut self) {
        match (self.host.out.take_save(), &self.saver) {
            (Some(save), Some(saver)) => saver.save(save),
            (Some(save), None) => drop(self.own_cues.send(Cue::Disk(Ok(save.ticket)))),
            (None, _) => {}
        }
        let messages = self.host.out.take_messages();
        if messages.len() > 0
            && let Some(session) = &*self.session.borrow()
        {
            // A full queue holds the service back until there is room or the connection is lost.
            self.runtime.block_on(async {
                for message in messages {
                    session.publish(&self.site, &message).await;
                }
            });
        }
    }
}
