//! A whole mission as frames, for the time slider.

use headland_protocol::{Message, Phase};
use headland_service::{Duration, Input, Instant, Outbox};

use crate::picture::Picture;

/// Beyond this, every other frame is dropped.
const MAX_BYTES: usize = 48 << 20;
const FIRST_STEP: Duration = Duration::from_millis(500);

pub(crate) struct Film {
    /// As it is at the end. Its ground and history reach back to the beginning.
    pub picture: Picture,
    pub frames: Vec<String>,
    pub step: Duration,
    bytes: usize,
    now: Instant,
    next_frame: Instant,
}

impl Default for Film {
    fn default() -> Self {
        let (picture, frames, bytes, now, next_frame) = Default::default();
        Self { picture, frames, step: FIRST_STEP, bytes, now, next_frame }
    }
}

impl Film {
    /// Times in which nothing was said take no frames, and the wait for the start takes one.
    pub fn hear(&mut self, at: Instant, message: &Message) {
        let mut unsent = Outbox::default();
        self.now = self.now.max(at);
        if self.now >= self.next_frame && self.picture.mission().is_some() {
            self.picture.handle(self.now, Input::Deadline, &mut unsent);
            self.shoot();
        }
        self.picture.handle(self.now, Input::Message(message), &mut unsent);
    }

    /// Adds the last frame, and says whether there was a mission to film.
    pub fn finish(&mut self) -> bool {
        self.shoot();
        self.picture.mission().is_some()
    }

    fn shoot(&mut self) {
        if self.picture.mission().is_some_and(|it| it.status.phase == Phase::Planned) {
            (self.frames, self.bytes) = Default::default();
        }
        if self.bytes > MAX_BYTES {
            self.frames = std::mem::take(&mut self.frames).into_iter().step_by(2).collect();
            self.bytes = self.frames.iter().map(String::len).sum();
            self.step *= 2;
        }
        let mut frame = self.picture.frame(None);
        frame.shrink_to_fit();
        self.bytes += frame.len();
        self.frames.push(frame);
        let is_behind = self.next_frame + self.step <= self.now;
        self.next_frame = if is_behind { self.now } else { self.next_frame } + self.step;
    }
}
