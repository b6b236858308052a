//! The webhook on the bus: what is posted when, and when that is an alarm.

use headland_fleet::{AlarmBook, Level};
use headland_protocol::code::WEBHOOK_FAILED;
use headland_protocol::{Alarm, Board, Filter, Message, Notification, Severity, Site};
use headland_service::{Bell, Boot, Duration, Input, Instant, Outbox, Service, StateError};

use super::Address;
use super::body::body;
use super::courier::{Courier, Failure};
use super::queue::{Queue, is_urgent};

/// The wait doubles from a second up to this.
const MAX_BACK_OFF: Duration = Duration::from_secs(60);

/// A server is not obeyed if it asks for a longer wait.
const MAX_RETRY_AFTER: Duration = Duration::from_secs(300);

/// So many failures in a row raise the alarm, and so many rejections give a notice up.
const PATIENCE: u32 = 3;

/// A safety notice that has been on the board for this long, and never came, was missed.
const MISSED_MS: i64 = 3000;

pub struct Webhook {
    address: Option<Address>,
    site: Site,
    bell: Bell,
    courier: Option<Courier>,
    queue: Queue,
    /// What the courier has, and how many skipped notices it tells of.
    posted: Option<(Notification, u64)>,
    failures: u32,
    rejections: u32,
    next_try: Instant,
    alarms: AlarmBook<()>,
}

impl Webhook {
    pub fn new(address: Option<Address>, site: Site, boot: &mut Boot) -> Result<Self, StateError> {
        Ok(Self {
            address,
            site,
            bell: boot.bell.clone(),
            courier: None,
            queue: boot.restore()?.unwrap_or_default(),
            posted: None,
            failures: 0,
            rejections: 0,
            next_try: Instant::ZERO,
            alarms: AlarmBook::new(boot),
        })
    }

    /// The operator needs no word of what they have just done, nor that the webhook was down.
    fn hear(&mut self, now: Instant, notice: &Notification, out: &mut Outbox) {
        let is_receipt = notice.acknowledged || notice.shelved_until_ms.is_some();
        if notice.active && is_receipt || notice.code == WEBHOOK_FAILED {
            return;
        }
        if is_urgent(notice) {
            self.next_try = now;
        }
        self.queue.push(notice.clone());
        out.save(&self.queue);
    }

    fn catch_up(&mut self, now: Instant, board: &Board, out: &mut Outbox) {
        for notice in board.notices.iter().filter(|notice| is_urgent(notice)) {
            let age_ms = board.time_ms.saturating_sub(notice.since_ms.unwrap_or(board.time_ms));
            if age_ms >= MISSED_MS && !self.queue.has_seen(&notice.id) {
                self.hear(now, notice, out);
            }
        }
    }

    fn post(&mut self, now: Instant, out: &mut Outbox) {
        let (Some(address), Some(notice)) = (&self.address, self.queue.next()) else { return };
        if self.posted.is_some() || now < self.next_try {
            return;
        }
        let body = body(notice, &self.site, now.as_millis(), self.queue.skipped);
        self.posted = Some((notice.clone(), self.queue.skipped));
        let start = || Courier::start(address.clone(), self.bell.clone()).ok();
        self.courier = self.courier.take().or_else(start).filter(|courier| courier.send(body));
        if self.courier.is_none() {
            self.conclude(now, Err(Failure::new("no thread can be started for it")), out);
        }
    }

    fn conclude(&mut self, now: Instant, outcome: Result<(), Failure>, out: &mut Outbox) {
        let Some((notice, skipped)) = self.posted.take() else { return };
        let Err(failure) = outcome else {
            (self.failures, self.rejections) = (0, 0);
            self.queue.remove(&notice);
            self.queue.skipped -= skipped;
            self.alarms.clear(now, &(), out);
            out.save(&self.queue);
            return;
        };
        let back_off = Duration::from_secs(1 << self.failures.min(8)).min(MAX_BACK_OFF);
        let is_overtaken = self.queue.next().is_some_and(|next| *next != notice && is_urgent(next));
        if !is_overtaken {
            self.next_try = now + back_off.max(failure.retry_after.min(MAX_RETRY_AFTER));
        }
        self.failures = self.failures.saturating_add(1);
        self.rejections = if failure.is_rejection { self.rejections + 1 } else { 0 };
        if self.rejections >= PATIENCE {
            self.queue.remove(&notice);
            (self.rejections, self.queue.skipped) = (0, self.queue.skipped + 1);
            out.save(&self.queue);
        }
        if self.failures >= PATIENCE {
            let text = format!("notices do not reach the webhook: {}", failure.cause);
            if self.failures == PATIENCE {
                tracing::warn!("{text}");
            }
            let alarm = Alarm::new(WEBHOOK_FAILED, Severity::Warning, Vec::new(), text);
            self.alarms.raise(now, (), Level::Fleet("webhook".to_owned()), alarm, out);
        }
    }
}

impl Service for Webhook {
    fn subscriptions(&self) -> Vec<Filter> {
        vec![Filter::Notifications, Filter::Board]
    }

    fn handle(&mut self, now: Instant, input: Input<'_>, out: &mut Outbox) {
        if self.address.is_none() {
            return;
        }
        match input {
            Input::Message(Message::Notification(notice)) => self.hear(now, notice, out),
            Input::Message(Message::Board(board)) => self.catch_up(now, board, out),
            Input::Deadline => self.alarms.tick(now, out),
            _ => {}
        }
        if let Some(outcome) = self.courier.as_ref().and_then(Courier::outcome) {
            self.conclude(now, outcome, out);
        }
        if !matches!(input, Input::Shutdown) {
            self.post(now, out);
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        self.address.as_ref()?;
        let retry = self.queue.next().filter(|_| self.posted.is_none()).map(|_| self.next_try);
        retry.into_iter().chain([self.alarms.next_deadline()]).min()
    }
}
