//! One part of a recording: what is in the file, and what still waits for the disk.

use std::collections::VecDeque;
use std::io;

use headland_protocol::{Id, Packet, Site};
use headland_recording::{Contents, Stint};
use headland_service::Instant;
use mcap::McapResult;

use crate::Destination;
use crate::encoder::Encoder;
use crate::gaps::Gap;
use crate::tape::Tape;

/// How much waits in memory, compressed, while the disk fails. Later packets are lost.
const MAX_BACKLOG_BYTES: usize = 32 * 1024 * 1024;

pub struct Recording {
    destination: Destination,
    began: Instant,
    contents: Contents,
    /// An error here is no fault of the disk, and lasts.
    encoder: McapResult<Encoder>,
    tape: Option<Tape>,
    /// The size of the file after its first write, which has the plan and the routes.
    opening_bytes: Option<u64>,
    /// Runs of whole records.
    backlog: VecDeque<Vec<u8>>,
    backlog_bytes: usize,
    /// When it began to lose packets, and how many it has lost.
    lost: Option<(Instant, u64)>,
}

impl Recording {
    pub fn new(destination: Destination, site: &Site, life: &Id, began: Instant) -> Self {
        Self {
            destination,
            began,
            contents: Contents::new(site.clone()),
            encoder: Encoder::new(site, life),
            tape: None,
            opening_bytes: None,
            backlog: VecDeque::new(),
            backlog_bytes: 0,
            lost: None,
        }
    }

    /// The mission that it is recording.
    pub fn stint(&self) -> Option<&Stint> {
        self.contents.stints().last()
    }

    /// Whether it has grown to `bytes`. An opening that large by itself must not end every part.
    pub fn has_reached(&self, bytes: u64) -> bool {
        let sizes = self.tape.as_ref().map(Tape::bytes).zip(self.opening_bytes);
        sizes.is_some_and(|(size, opening)| size >= bytes.max(2 * opening))
    }

    pub fn add(&mut self, now: Instant, packet: &Packet) {
        if self.backlog_bytes >= MAX_BACKLOG_BYTES {
            // A burst can fill the backlog between two flushes, with the disk in good order.
            if self.lost.is_some() || self.write().is_err() {
                self.lost.get_or_insert((now, 0)).1 += 1;
                return;
            }
        }
        self.encode(|encoder| encoder.packet(now, packet));
        for stint in self.contents.hear(now, packet).to_vec() {
            self.encode(|encoder| encoder.stint(&stint));
        }
    }

    pub fn add_gap(&mut self, gap: &Gap) {
        if self.lost.is_none() {
            self.encode(|encoder| encoder.gap(gap));
        }
    }

    /// The stretch in which packets were lost, once there is room again.
    pub fn take_loss(&mut self, now: Instant) -> Option<Gap> {
        let (from, count) = self.lost.take_if(|_| self.backlog_bytes < MAX_BACKLOG_BYTES)?;
        Some(Gap { from, to: now, cause: format!("{count} messages could not be written") })
    }

    /// Brings the file up to date. The error is for the operator.
    pub fn flush(&mut self) -> Result<(), String> {
        if matches!(self.destination, Destination::Folder(..)) {
            self.encode(Encoder::flush);
        }
        self.encode(|_| Ok(()));
        self.write().map_err(|cause| self.failure(cause))?;
        self.encoder.as_ref().map(|_| ()).map_err(|cause| self.failure(cause))
    }

    /// Writes all that is left, and the index.
    pub fn close(mut self) -> Result<(), String> {
        if let Some(stint) = self.stint().cloned() {
            self.encode(|encoder| encoder.stint(&stint));
        }
        self.encode(Encoder::flush);
        self.flush()?;
        let failure = self.failure("");
        let ending = self.encoder.and_then(Encoder::finish).map_err(io::Error::other);
        let closed = self.tape.map_or(Ok(()), |tape| tape.close(&ending?));
        closed.map_err(|cause| format!("{failure}{cause}"))
    }

    fn encode(&mut self, action: impl FnOnce(&mut Encoder) -> McapResult<()>) {
        let Ok(encoder) = &mut self.encoder else { return };
        match action(encoder).map(|()| encoder.take()) {
            Ok(records) if records.is_empty() => {}
            Ok(records) => {
                self.backlog_bytes += records.len();
                self.backlog.push_back(records);
            }
            Err(cause) => self.encoder = Err(cause),
        }
    }

    fn write(&mut self) -> io::Result<()> {
        let tape = match &mut self.tape {
            Some(tape) => tape,
            None => self.tape.insert(Tape::create(&self.destination, self.began)?),
        };
        while let Some(records) = self.backlog.front() {
            tape.append(records)?;
            self.backlog_bytes -= records.len();
            self.backlog.pop_front();
        }
        self.opening_bytes.get_or_insert(tape.bytes());
        Ok(())
    }

    fn failure(&self, cause: impl std::fmt::Display) -> String {
        let (Destination::Folder(path, _) | Destination::File(path)) = &self.destination;
        let path = self.tape.as_ref().map_or(path, |tape| &tape.path);
        format!("cannot record to {}: {cause}", path.display())
    }
}

#[cfg(test)]
mod tests;
