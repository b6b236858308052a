//! The clients that are connected.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::gate::Account;
use crate::message::Message;
use crate::outbox::Outbox;

/// Names one connection and is never used again, so what a replaced connection still says cannot
/// be taken for the word of another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SessionId(u64);

impl SessionId {
    /// A client id for a client that brought none.
    pub fn assigned_name(self) -> String {
        format!("anonymous-{}", self.0)
    }
}

/// A client that asks to join.
pub struct Applicant {
    pub account: Arc<Account>,
    /// `None` when it gave no id: then it can neither take over nor be taken over.
    pub client_id: Option<String>,
    pub will: Option<Message>,
    pub outbox: Arc<Outbox>,
}

pub struct Session {
    pub account: Arc<Account>,
    client_id: Option<String>,
    pub will: Option<Message>,
    pub outbox: Arc<Outbox>,
    pub filters: BTreeSet<Arc<str>>,
}

#[derive(Default)]
pub struct Sessions {
    by_id: BTreeMap<SessionId, Session>,
    /// Each user has client ids of its own, so none can throw another out.
    by_client_id: BTreeMap<(String, String), SessionId>,
    counts_by_user: BTreeMap<String, usize>,
    opened: u64,
}

impl Sessions {
    pub fn count(&self) -> usize {
        self.by_id.len()
    }

    pub fn count_of(&self, account: &Account) -> usize {
        self.counts_by_user.get(&account.name).copied().unwrap_or(0)
    }

    /// The session whose place an applicant would take.
    pub fn rival_of(&self, applicant: &Applicant) -> Option<SessionId> {
        let key = (applicant.account.name.clone(), applicant.client_id.clone()?);
        self.by_client_id.get(&key).copied()
    }

    pub fn get(&self, id: SessionId) -> Option<&Session> {
        self.by_id.get(&id)
    }

    pub fn get_mut(&mut self, id: SessionId) -> Option<&mut Session> {
        self.by_id.get_mut(&id)
    }

    pub fn all(&self) -> impl Iterator<Item = &Session> {
        self.by_id.values()
    }

    /// The applicant must have no rival.
    pub fn open(&mut self, applicant: Applicant) -> SessionId {
        let Applicant { account, client_id, will, outbox } = applicant;
        self.opened += 1;
        let id = SessionId(self.opened);
        if let Some(client_id) = &client_id {
            self.by_client_id.insert((account.name.clone(), client_id.clone()), id);
        }
        *self.counts_by_user.entry(account.name.clone()).or_default() += 1;
        let filters = BTreeSet::new();
        self.by_id.insert(id, Session { account, client_id, will, outbox, filters });
        id
    }

    pub fn close(&mut self, id: SessionId) -> Option<Session> {
        let mut session = self.by_id.remove(&id)?;
        let user = &session.account.name;
        if let Some(client_id) = session.client_id.take() {
            self.by_client_id.remove(&(user.clone(), client_id));
        }
        if let Some(count) = self.counts_by_user.get_mut(user) {
            *count -= 1;
        }
        Some(session)
    }
}
