//! The bounds on what finding the conflicts may cost, whatever the routes.

/// In tests of one sweep against another, or their like.
const MOST_WORK: u64 = 300_000_000;

const MOST_BYTES: usize = 1 << 30;

/// A bound was reached.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spent;

/// What has been spent so far. Nothing is given back, so the count of bytes is above the peak.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    work: u64,
    bytes: usize,
}

impl Budget {
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn spend_work(&mut self, work: u64) -> Result<(), Spent> {
        self.work = self.work.saturating_add(work);
        if self.work > MOST_WORK { Err(Spent) } else { Ok(()) }
    }

    pub fn spend_bytes(&mut self, bytes: usize) -> Result<(), Spent> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > MOST_BYTES { Err(Spent) } else { Ok(()) }
    }
}
