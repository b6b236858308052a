//! Empties a client's outbox into its socket.

use std::time::Duration;

use tokio::io::AsyncWrite;

use crate::ending::Ending;
use crate::outbox::{Next, Outbox};
use crate::wire::Writer;

/// Writes until the outbox is closed and empty, or the socket fails.
pub async fn run(
    outbox: &Outbox,
    writer: &mut Writer<impl AsyncWrite + Unpin>,
    stall: Duration,
) -> Ending {
    loop {
        // Whatever is ready goes out in one write, and nothing waits for company.
        let ending = fill(outbox, writer);
        if writer.is_empty() && ending.is_none() {
            outbox.changed().await;
        } else if let Some(ending) = writer.flush(stall).await.err().or(ending) {
            return ending;
        }
    }
}

fn fill(outbox: &Outbox, writer: &mut Writer<impl AsyncWrite + Unpin>) -> Option<Ending> {
    while !writer.is_full() {
        match outbox.next() {
            Next::Reply(packet) => _ = writer.put(*packet),
            Next::Message(delivery, id) => {
                // MQTT 5 has a message that expired, or that is too large, count as delivered.
                if delivery.message.has_expired() || !writer.put_message(delivery, id) {
                    outbox.release(id);
                }
            }
            Next::Wait => break,
            Next::Closed(ending) => return Some(ending),
        }
    }
    None
}
