//! Where the service's thread and the web server's meet.

use std::sync::{Mutex, MutexGuard};

use headland_protocol::{Message, RequestAction};
use headland_service::Bell;

use crate::lock;
use crate::picture::Picture;

/// Messages that wait for the service. As many again are taken if they are stops.
const MAX_WAITING: usize = 128;

/// Neither lock is held while a socket is read or written.
#[derive(Default)]
pub(crate) struct Desk {
    picture: Mutex<Picture>,
    tray: Mutex<(Vec<Message>, Bell)>,
}

impl Desk {
    pub fn picture(&self) -> MutexGuard<'_, Picture> {
        lock(&self.picture)
    }

    /// For a new life of the service.
    pub fn reset(&self, bell: Bell) {
        *self.picture() = Picture::default();
        *lock(&self.tray) = (Vec::new(), bell);
    }

    /// Hands the service a message to publish, and says whether there was room.
    pub fn hand_in(&self, message: Message) -> bool {
        let is_stop = matches!(&message, Message::Request(it) if it.action == RequestAction::Stop);
        let (waiting, bell) = &mut *lock(&self.tray);
        let has_room = waiting.len() < MAX_WAITING * if is_stop { 2 } else { 1 };
        if has_room {
            waiting.push(message);
            bell.ring();
        }
        has_room
    }

    pub fn collect(&self) -> Vec<Message> {
        std::mem::take(&mut lock(&self.tray).0)
    }
}
