//! A service of which only one replica acts.

use headland_protocol::{Duty, Handover, Message};
use headland_service::{Input, Instant, Save, Ticket};

use super::election::Election;
use super::estate::{Backlog, Estate};
use super::roster::{Heard, Roster};
use super::tenant::Tenant;

/// The service runs from the start, unheard, so that a replica that is alone loses no time. It is
/// ended when another is found to have acted, and started anew at a takeover.
#[derive(Debug)]
pub struct Office {
    election: Election,
    inherits: bool,
    pub estate: Estate,
    backlog: Backlog,
    /// The latest that anybody has spoken of.
    latest_term: u64,
    /// Of the service's last save.
    ticket: Ticket,
    owes_handover: bool,
}

impl Office {
    pub fn new(inherits: bool, estate: Estate) -> Self {
        let (backlog, ticket) = Default::default();
        let (election, latest_term) = (Election::Standby, estate.term);
        Self { election, inherits, estate, backlog, latest_term, ticket, owes_handover: false }
    }

    pub fn duty(&self) -> Duty {
        self.election.duty()
    }

    pub fn may_act(&self, now: Instant, roster: &Roster) -> bool {
        self.election.may_act(now, roster)
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.election.next_deadline()
    }

    pub fn connected(&mut self) {
        self.election = Election::Standby;
    }

    pub fn note(&mut self, now: Instant, message: &Message, retained: bool) {
        if self.election != Election::Active {
            self.backlog.note(now, message, retained);
        }
    }

    pub fn hear_handover(&mut self, handover: &Handover, roster: &Roster, tenant: &mut Tenant) {
        if handover.life == roster.life || self.election == Election::Active {
            return;
        }
        let is_acting = roster.peers.get(&handover.life).is_some_and(|it| it.duty == Duty::Active);
        let state = handover.state.clone().filter(|_| self.inherits);
        if state.is_some() && (is_acting || handover.term > self.estate.term) {
            tenant.end();
            self.estate.replace(handover.term, state);
        }
        self.latest_term = self.latest_term.max(handover.term);
    }

    /// Draws the conclusions from the time, and from a heartbeat if one was just heard.
    pub fn review(
        &mut self,
        now: Instant,
        roster: &Roster,
        heard: Option<Heard>,
        tenant: &mut Tenant,
    ) {
        let terms = roster.peers.values().filter_map(|peer| peer.term);
        self.latest_term = terms.fold(self.latest_term, u64::max);
        self.owes_handover |= heard == Some(Heard::Newcomer);
        let is_behind = self.election != Election::Active && self.latest_term > self.estate.term;
        if self.election.is_outranked(roster, self.estate.term) || is_behind && !self.inherits {
            tenant.end();
            if !self.inherits {
                self.estate.replace(self.latest_term, None);
            }
        }
        let echo = if let Some(Heard::Echo(beat)) = heard { Some(beat) } else { None };
        let next = self.election.next(now, roster, self.estate.term, echo);
        match std::mem::replace(&mut self.election, next) {
            former if former == next => {}
            Election::Active => {
                tracing::warn!("it cannot be sure of acting alone, and has stopped")
            }
            _ if next == Election::Active => self.take_office(now, roster, tenant),
            _ => {}
        }
    }

    fn take_office(&mut self, now: Instant, roster: &Roster, tenant: &mut Tenant) {
        self.latest_term += 1;
        (self.estate.term, self.estate.is_unsaved) = (self.latest_term, true);
        self.owes_handover = true;
        let backlog = std::mem::take(&mut self.backlog);
        if tenant.is_running() {
            return;
        }
        if roster.has_had_company {
            tracing::warn!("it takes over");
        }
        tenant.start_again(self.estate.state.clone());
        for input in std::iter::once(Input::Connected).chain(backlog.inputs(now)) {
            tenant.handle(now, input);
        }
    }

    /// What is to go to the disk, given what the service has just saved.
    pub fn take_save(&mut self, saved: Option<Save>, roster: &Roster) -> Option<Save> {
        if let Some(Save { ticket, text }) = saved {
            (self.ticket, self.estate.state, self.estate.is_unsaved) = (ticket, Some(text), true);
            self.owes_handover |= self.inherits && roster.has_had_company;
        }
        std::mem::take(&mut self.estate.is_unsaved)
            .then(|| Save { ticket: self.ticket, text: self.estate.to_file() })
    }

    pub fn take_handover(&mut self, now: Instant, roster: &Roster) -> Option<Handover> {
        let with_state = self.inherits && roster.has_had_company;
        (self.may_act(now, roster) && std::mem::take(&mut self.owes_handover))
            .then(|| self.estate.to_handover(&roster.life, with_state))
    }
}
