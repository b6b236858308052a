//! The loop on a service's own thread: inputs in, effects out.

use std::sync::mpsc::{Receiver, Sender};

use headland_protocol::{Message, Packet, Site, Topic};
use headland_service::{Instant, Ticket};
use tokio::runtime::Handle;
use tokio::sync::watch;

use super::clock::now;
use super::link::Event;
use super::saver::Saver;
use super::session::Session;
use crate::host::Host;
use crate::otel::{Probe, Step};

/// What the other threads have for the service.
pub enum Cue {
    /// With when it happened.
    Link(Event, Instant),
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
    /// Without one, nothing is traced or measured.
    pub probe: Option<Probe>,
    pub runtime: Handle,
    pub own_cues: Sender<Cue>,
    /// The connection that the service last heard of. Its answers to what came on one connection
    /// therefore never leave on the next.
    pub session: watch::Sender<Option<Session>>,
    /// Empty between calls; kept for its room.
    pub said: Vec<Message>,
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
                let mut step = None;
                match cue {
                    Cue::Link(Event::Packet(packet, _room), at) => step = self.take(&packet, at),
                    Cue::Link(Event::Connected(session), _) => {
                        self.session.send_replace(Some(session));
                        self.host.connected(now());
                    }
                    Cue::Link(Event::Lost(_), _) => {}
                    Cue::Disk(outcome) => self.host.saved(now(), outcome),
                    Cue::Bell => self.host.rung(now()),
                    Cue::Stop => {
                        self.host.shut_down(now());
                        return self.carry_out(None);
                    }
                    Cue::Abandon => return,
                }
                self.carry_out(step);
            }
            self.host.wake(now());
            self.carry_out(None);
        }
    }

    fn take(&mut self, packet: &Packet, arrived: Instant) -> Option<Step> {
        let topic = self.site.within(&packet.topic).and_then(Topic::parse);
        if topic.as_ref().is_some_and(|topic| self.host.ignores(topic)) {
            return None;
        }
        let step = self.probe.as_mut().and_then(|it| it.heard(topic.as_ref(), packet, arrived));
        self.host.packet(now(), packet);
        step
    }

    fn carry_out(&mut self, step: Option<Step>) {
        match (self.host.take_effects(now(), &mut self.said), &self.saver) {
            (Some(save), Some(saver)) => saver.save(save),
            (Some(save), None) => drop(self.own_cues.send(Cue::Disk(Ok(save.ticket)))),
            (None, _) => {}
        }
        if !self.said.is_empty()
            && let Some(session) = &*self.session.borrow()
        {
            let traceparent = step.as_ref().map(Step::traceparent);
            // A full queue holds the service back until there is room or the connection is lost.
            self.runtime.block_on(async {
                for message in &self.said {
                    session.publish(&self.site, message, traceparent.as_deref()).await;
                }
            });
        }
        if let Some(probe) = &mut self.probe {
            probe.said(now(), &self.said, step, self.host.dropped());
        }
        self.said.clear();
    }
}
