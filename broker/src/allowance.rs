//! How much of the broker one user may take.

use headland_access::Role;

use crate::limits::{KIB, MIB};

/// The share of one user, over all its connections.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Allowance {
    /// Packets a second, acknowledgements aside. A second's worth may come at once.
    pub messages_per_s: usize,
    /// Their size.
    pub bytes_per_s: usize,
    /// A whole PUBLISH packet.
    pub packet_bytes: usize,
    /// Connections at once.
    pub connections: usize,
    /// Subscriptions of each connection.
    pub subscriptions: usize,
}

/// The allowance of each kind of user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Allowances {
    /// One vehicle. A gateway has this for each of its vehicles, up to `gateway`.
    pub vehicle: Allowance,
    /// A gateway for all vehicles.
    pub gateway: Allowance,
    /// An operator or an observer.
    pub person: Allowance,
    /// A service, which must be able to answer all of the others.
    pub service: Allowance,
    /// Each connection to a broker without credentials. What only services publish is counted at a
    /// service's rate, so that a flood cannot use up the allowance of those that answer it.
    pub anonymous: Allowance,
}

impl Default for Allowances {
    fn default() -> Self {
        let vehicle = Allowance {
            messages_per_s: 100,
            bytes_per_s: 256 * KIB,
            packet_bytes: 66 * KIB,
            connections: 8,
            subscriptions: 16,
        };
        let gateway = Allowance {
            messages_per_s: 25_000,
            bytes_per_s: 32 * MIB,
            connections: 2048,
            subscriptions: 50_000,
            ..vehicle
        };
        let person = Allowance {
            messages_per_s: 200,
            bytes_per_s: 16 * MIB,
            packet_bytes: 16 * MIB,
            connections: 32,
            subscriptions: 256,
        };
        let service = Allowance {
            messages_per_s: 500_000,
            bytes_per_s: 1024 * MIB,
            packet_bytes: 16 * MIB,
            connections: 256,
            subscriptions: 50_000,
        };
        let anonymous = Allowance { packet_bytes: 16 * MIB, connections: usize::MAX, ..gateway };
        Self { vehicle, gateway, person, service, anonymous }
    }
}

impl Allowances {
    pub(crate) fn of(&self, role: &Role) -> Allowance {
        match role {
            Role::Vehicles(ids) => {
                let scaled = |part: fn(&Allowance) -> usize| {
                    part(&self.vehicle).saturating_mul(ids.len().max(1)).min(part(&self.gateway))
                };
                Allowance {
                    messages_per_s: scaled(|it| it.messages_per_s),
                    bytes_per_s: scaled(|it| it.bytes_per_s),
                    packet_bytes: self.vehicle.packet_bytes,
                    connections: scaled(|it| it.connections),
                    subscriptions: scaled(|it| it.subscriptions),
                }
            }
            // A state of VDA 5050 is JSON, and lists every node and action of its order.
            Role::Robot(_) => Allowance {
                bytes_per_s: self.vehicle.bytes_per_s.saturating_mul(8),
                packet_bytes: self.vehicle.packet_bytes.saturating_mul(8),
                ..self.vehicle
            },
            Role::AllVehicles => self.gateway,
            Role::Observer | Role::Operator => self.person,
            Role::Service(_) => self.service,
        }
    }

    /// The lowest of all the rates.
    pub(crate) fn least_rate(&self) -> usize {
        let all = [self.vehicle, self.gateway, self.person, self.service, self.anonymous];
        all.iter().map(|it| it.messages_per_s.min(it.bytes_per_s)).min().unwrap_or(0)
    }
}
