//! Work that takes long, kept off the threads of the service and of the server.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::refusal::Refusal;

const PATIENCE: Duration = Duration::from_secs(5);

pub(super) struct Jobs(Arc<Semaphore>);

/// It lasts until its work has ended, even if the browser has gone.
pub(super) struct Turn(OwnedSemaphorePermit);

impl Jobs {
    pub fn at_once(most: usize) -> Self {
        Self(Arc::new(Semaphore::new(most)))
    }

    pub async fn turn(&self) -> Result<Turn, Refusal> {
        let permit = tokio::time::timeout(PATIENCE, Arc::clone(&self.0).acquire_owned()).await;
        let busy = "The station is busy with an earlier job of this kind. Try again in a moment.";
        permit.ok().and_then(Result::ok).map(Turn).ok_or(Refusal::unavailable(busy))
    }
}

impl Turn {
    pub async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
    ) -> Result<T, Refusal> {
        let job = tokio::task::spawn_blocking(move || (work(), self.0).0);
        job.await.map_err(Refusal::unavailable)?.map_err(Refusal::unfit)
    }
}
