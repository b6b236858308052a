//! The two bounded queues between the service and one endpoint's task.

use headland_service::Bell;
use tokio::sync::mpsc::{self, Receiver, Sender};

use super::{Incoming, Outgoing, Wire};

/// Beyond this the task stops reading, so that a stream waits and datagrams are lost.
const INCOMING: usize = 256;

/// Beyond this, what the service sends is lost.
const OUTGOING: usize = 4096;

/// The service's end.
pub(super) struct Near {
    incoming: Receiver<Incoming>,
    outgoing: Sender<Outgoing>,
}

/// The task's way to the service.
#[derive(Clone)]
pub(super) struct Teller {
    incoming: Sender<Incoming>,
    bell: Bell,
}

pub(super) fn line(bell: Bell) -> (Near, Teller, Receiver<Outgoing>) {
    let (teller, incoming) = mpsc::channel(INCOMING);
    let (outgoing, to_send) = mpsc::channel(OUTGOING);
    (Near { incoming, outgoing }, Teller { incoming: teller, bell }, to_send)
}

impl Wire for Near {
    fn receive(&mut self) -> Option<Incoming> {
        self.incoming.try_recv().ok()
    }

    fn send(&mut self, outgoing: Outgoing) {
        let _ = self.outgoing.try_send(outgoing);
    }
}

impl Teller {
    pub async fn tell(&self, incoming: Incoming) {
        if self.incoming.send(incoming).await.is_ok() {
            self.bell.ring();
        }
    }

    /// Resolves once the service has dropped its end.
    pub async fn dropped(&self) {
        self.incoming.closed().await;
    }
}

/// Forgets what was given to be sent while there was no connection.
pub(super) fn discard(to_send: &mut Receiver<Outgoing>) {
    while to_send.try_recv().is_ok() {}
}
