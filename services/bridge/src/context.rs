//! What an adapter knows and can do.

use headland_fleet::{AlarmBook, Level, Member, Mission};
use headland_geometry::Coord;
use headland_protocol::air::{self, Photo};
use headland_protocol::{Alarm, Fault, Message, Name, Severity, Telemetry, VehicleId};
use headland_service::{Instant, Outbox};

use crate::seat::Seat;
use crate::{Order, Outgoing, Peer, Role, Wire};

/// Longer texts from a vehicle are cut.
const MAX_TEXT_CHARS: usize = 500;

/// The bridge's alarms, by vehicle and code.
pub(crate) type Book = AlarmBook<(VehicleId, String)>;

/// An [`Adapter`](crate::Adapter)'s view of the mission, and its way to the bus and to its link.
pub struct Context<'a> {
    pub(crate) now: Instant,
    pub(crate) role: Role,
    pub(crate) mission: &'a Mission,
    pub(crate) seats: &'a mut [Seat],
    pub(crate) wire: &'a mut dyn Wire,
    pub(crate) garbage: &'a mut u64,
    pub(crate) book: &'a mut Book,
    pub(crate) out: &'a mut Outbox,
    /// For the service's own tracking of the vehicles.
    pub(crate) reports: &'a mut Vec<Message>,
}

impl<'a> Context<'a> {
    /// With its frame, limits and status.
    pub fn mission(&self) -> &'a Mission {
        self.mission
    }

    /// A seat's vehicle and route. `seen.track` is its place on that route, worked out from the
    /// reports of earlier events and from the progress that the supervisors have stored.
    pub fn member(&self, seat: usize) -> &'a Member {
        &self.mission.members[self.seats[seat].member]
    }

    /// Where a drone returns to.
    pub fn pad(&self, seat: usize) -> Option<Coord> {
        self.mission.pad(self.seats[seat].member)
    }

    /// The shortest legal way from a place to a drone's pad, unless that is one straight line or
    /// there is none.
    pub fn detour_home(&self, seat: usize, from: Coord) -> Option<Vec<Coord>> {
        let way = self.mission.way_home(self.seats[seat].member, from)?;
        let is_straight = way.len() <= 2 || self.mission.fence()?.contains_leg(from, *way.last()?);
        (!is_straight).then_some(way)
    }

    /// Whether the vehicle is to be told anything that moves or stops it: not if it obeys nothing,
    /// and never during `headland check`.
    pub fn may_command(&self, seat: usize) -> bool {
        self.role == Role::Command && self.seats[seat].vehicle.is_commanded()
    }

    /// What the vehicle should be doing now.
    pub fn order(&self, seat: usize) -> Order {
        let Seat { vehicle, orders, .. } = &self.seats[seat];
        match orders.order(self.now) {
            Order::Go(go) if Some(&go.route) != vehicle.route.as_ref() => Order::Pause,
            Order::Go(_) if !self.may_command(seat) => Order::Pause,
            order => order,
        }
    }

    /// Whether commands for it keep coming, and no service that safety needs is silent.
    pub fn is_supervised(&self, seat: usize) -> bool {
        self.role == Role::Command && self.seats[seat].orders.is_supervised(self.now)
    }

    /// Publishes a report, with its `seq` filled in. Leases run on its `time_ms`, which may be the
    /// vehicle's clock or the bridge's own, and must grow from one report to the next.
    pub fn report(&mut self, seat: usize, report: Telemetry) {
        let Seat { vehicle, orders, .. } = &mut self.seats[seat];
        orders.reported = Some((report.time_ms, self.now));
        let message =
            Message::Telemetry(vehicle.id.clone(), Telemetry { seq: orders.seq, ..report });
        self.reports.push(message.clone());
        self.out.publish(message);
    }

    /// Publishes a drone's photograph.
    pub fn photo(&mut self, seat: usize, photo: Photo) {
        let id = self.seats[seat].vehicle.id.clone();
        self.out.publish(Message::Air(id, air::Said::Photo(photo)));
    }

    /// Publishes a fault, once. The supervisors make an alarm of it.
    pub fn fault(&mut self, seat: usize, code: &str, active: bool, text: &str) {
        let Seat { vehicle, orders, .. } = &self.seats[seat];
        let time_ms = orders.clock_ms(self.now).unwrap_or_default();
        let text = Some(cut(text)).filter(|text| !text.is_empty());
        let fault = Fault { time_ms, code: cut(code), active, repaired: None, text };
        self.out.publish(Message::Fault(vehicle.id.clone(), fault));
    }

    /// Says that a condition stands, until [`Context::clear`] or the adapter's end. Saying it again
    /// costs nothing. Recovery pauses the vehicle for a critical one.
    pub fn raise(&mut self, seat: usize, code: &str, severity: Severity, text: &str) {
        self.raise_for(seat, vec![self.seats[seat].vehicle.id.clone()], code, severity, text);
    }

    /// The same, about any vehicles. It is cleared as that seat's.
    pub(crate) fn raise_for(
        &mut self,
        seat: usize,
        vehicles: Vec<VehicleId>,
        code: &str,
        severity: Severity,
        text: &str,
    ) {
        let level = match &vehicles[..] {
            [only] => Level::Basic(only.clone(), Name::fixed("link")),
            _ => Level::Fleet(code.into()),
        };
        let key = (self.seats[seat].vehicle.id.clone(), code.to_owned());
        self.book.raise(
            self.now,
            key,
            level,
            Alarm::new(code, severity, vehicles, cut(text)),
            self.out,
        );
    }

    /// Says that a condition has ended, if it stood.
    pub fn clear(&mut self, seat: usize, code: &str) {
        let key = (self.seats[seat].vehicle.id.clone(), code.to_owned());
        self.book.clear(self.now, &key, self.out);
    }

    /// Counts pieces of garbage that were skipped.
    pub fn skip(&mut self, pieces: u64) {
        *self.garbage += pieces;
    }

    /// Sends bytes, which are lost if the link is down or behind.
    pub fn send(&mut self, to: Peer, bytes: Vec<u8>) {
        self.wire.send(Outgoing::Bytes(to, bytes));
    }

    /// The same for a message to a broker, at QoS 0 and not retained.
    pub fn publish(&mut self, topic: String, payload: Vec<u8>) {
        self.wire.send(Outgoing::Message { topic, payload });
    }
}

fn cut(text: &str) -> String {
    text.chars().take(MAX_TEXT_CHARS).map(|it| if it.is_control() { ' ' } else { it }).collect()
}
