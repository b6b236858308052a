//! How a service's own sockets and threads get its attention.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Ringing it gives the service an [`Input::Rung`](crate::Input::Rung), upon which it empties
/// whatever queue it shares with the ringer. The default one, as in virtual time, is silent.
#[derive(Clone, Default)]
pub struct Bell {
    is_ringing: Arc<AtomicBool>,
    wire: Option<Arc<dyn Fn() + Send + Sync>>,
}

impl Bell {
    /// For the driver. `wire` is not called again until [`Bell::answer`] has been.
    pub fn new(wire: impl Fn() + Send + Sync + 'static) -> Self {
        Self { is_ringing: Arc::default(), wire: Some(Arc::new(wire)) }
    }

    /// Never blocks.
    pub fn ring(&self) {
        if let Some(wire) = &self.wire
            && !self.is_ringing.swap(true, Ordering::SeqCst)
        {
            wire();
        }
    }

    /// For the driver, just before it tells the service.
    pub fn answer(&self) {
        self.is_ringing.store(false, Ordering::SeqCst);
    }
}

impl fmt::Debug for Bell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Bell")
    }
}
