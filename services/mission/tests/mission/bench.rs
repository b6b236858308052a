//! The mission service with a hand-driven clock and disk.

use headland_geometry::Route;
use headland_mission::{Options, Planned, blueprint};
use headland_protocol::{
    Id, Limits, Message, Obeys, Policy, Request, RequestAction, Status, Telemetry, Vehicle,
};
use headland_service::{Duration, Input, Instant, Outbox, Save, Service};

use crate::farm::{HOME, id, random};

pub struct Bench {
    service: Box<dyn Service>,
    now: Instant,
    requests: u32,
    unwritten: Option<Save>,
    pub disk: Option<String>,
    pub out: Outbox,
}

/// `t1` and `t2`, and `w` which only reports; each on a lane of its own.
pub fn planned() -> Planned {
    let on_lane = |(name, obeys, y)| {
        let route = Route::through([(0.0, y), (50.0, y)], 1.0).ok();
        (Vehicle { obeys, ..Vehicle::tractor(id(name)) }, route)
    };
    let fleet =
        [("t1", Obeys::Authority, 0.0), ("t2", Obeys::Pause, 9.0), ("w", Obeys::Nothing, 18.0)];
    let (limits, fleet) = (Limits::default(), fleet.map(on_lane).into());
    Planned::of_routes("Lanes", HOME, limits, Policy::RightOfWay, fleet, vec![], &mut random())
        .unwrap()
}

impl Bench {
    /// Connected, with nothing written to the disk yet.
    pub fn boot(planned: Option<Planned>, disk: Option<String>, start: bool) -> Self {
        let service = blueprint(planned, Options { start }).build(1, disk.clone()).unwrap();
        let (now, out) = (Instant::from_micros(7_000_000), Outbox::default());
        let mut bench = Self { service, now, requests: 0, unwritten: None, disk, out };
        bench.input(Input::Connected);
        bench
    }

    /// With its plan on disk and published.
    pub fn ready(start: bool) -> Self {
        let mut bench = Self::boot(Some(planned()), None, start);
        bench.write();
        bench.said();
        bench
    }

    pub fn running() -> Self {
        let mut bench = Self::ready(false);
        bench.ask(RequestAction::Start, None);
        bench.status();
        bench
    }

    /// The next life, after a crash that loses what was not written.
    pub fn restarted(self, start: bool) -> Self {
        Self { requests: self.requests, ..Self::boot(None, self.disk, start) }
    }

    pub fn input(&mut self, input: Input) {
        self.service.handle(self.now, input, &mut self.out);
    }

    pub fn hear(&mut self, message: &Message) {
        self.input(Input::Message(message));
    }

    pub fn ask(&mut self, action: RequestAction, vehicle: Option<&str>) -> Message {
        self.requests += 1;
        let request_id = Id::from(self.requests.to_string().as_str());
        let request = Message::Request(Request::new(request_id, action, vehicle.map(id)));
        self.hear(&request);
        request
    }

    pub fn report(&mut self, vehicle: &str, route: Option<&Id>) {
        let report = Telemetry { route: route.cloned(), ..Telemetry::new(0, HOME, 0.0, 0.0) };
        self.hear(&Message::Telemetry(id(vehicle), report));
    }

    /// The disk takes the newest state, and will be some time over it.
    pub fn begin_writing(&mut self) {
        self.unwritten = self.out.take_save();
    }

    pub fn write(&mut self) {
        if let Some(save) = self.unwritten.take().or_else(|| self.out.take_save()) {
            self.disk = Some(save.text);
            self.input(Input::Saved(save.ticket));
        }
    }

    pub fn wait_s(&mut self, seconds: u64) {
        let end = self.now + Duration::from_secs(seconds);
        while let Some(due) = self.service.next_deadline().filter(|&due| due <= end) {
            self.now = self.now.max(due);
            self.input(Input::Deadline);
            assert!(self.service.next_deadline() > Some(self.now));
        }
        self.now = end;
    }

    pub fn said(&mut self) -> Vec<Message> {
        self.out.take_messages().collect()
    }

    pub fn topics(&mut self) -> Vec<String> {
        self.said().iter().map(|message| message.topic().to_string()).collect()
    }

    pub fn statuses(&mut self) -> Vec<Status> {
        let status = |said| if let Message::Status(status) = said { Some(status) } else { None };
        self.said().into_iter().filter_map(status).collect()
    }

    /// What the bus is told once the disk has caught up.
    pub fn status(&mut self) -> Status {
        self.write();
        self.wait_s(1);
        self.statuses().pop().unwrap()
    }
}
