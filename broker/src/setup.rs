//! Where a broker listens, and whom it lets in.

use std::net::SocketAddr;
use std::sync::Arc;

use headland_access::Registry;
use rustls::ServerConfig;

use crate::{Error, Limits};

/// All that a [`Broker`](crate::Broker) is started with. Port 0 picks a free port.
#[derive(Debug, Default)]
pub struct Setup {
    /// Where it serves plain MQTT.
    pub plain: Option<SocketAddr>,
    /// Where it serves MQTT over TLS, and with which certificate.
    pub tls: Option<(SocketAddr, Arc<ServerConfig>)>,
    /// Its users. Without them everybody may do everything, so it listens on loopback alone.
    pub users: Option<Registry>,
    /// What it allows.
    pub limits: Limits,
}

impl Setup {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let mut addresses = self.plain.into_iter().chain(self.tls.as_ref().map(|tls| tls.0));
        match addresses.find(|address| !address.ip().to_canonical().is_loopback()) {
            Some(address) if self.users.is_none() => Err(Error::Unguarded(address)),
            _ => self.limits.check(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_may_be_served_without_users() {
        let check = |address: &str| {
            Setup { plain: Some(address.parse().unwrap()), ..Setup::default() }.check()
        };
        for address in ["127.0.0.1:1", "127.8.9.1:1", "[::1]:1", "[::ffff:127.0.0.1]:1"] {
            check(address).unwrap();
        }
        for address in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1", "[::ffff:192.0.2.1]:1"] {
            assert!(matches!(check(address), Err(Error::Unguarded(_))), "{address}");
        }
    }
}
