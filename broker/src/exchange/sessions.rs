//! The clients that are connected.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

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
    /// `None` when it gave no id: then it can neither take over nor be taken over.
    pub client_id: Option<String>,
    pub will: Option<Message>,
    pub outbox: Arc<Outbox>,
}

pub struct Session {
    client_id: Option<String>,
    pub will: Option<Message>,
    pub outbox: Arc<Outbox>,
    pub filters: BTreeSet<Arc<str>>,
}

#[derive(Default)]
pub struct Sessions {
    by_id: BTreeMap<SessionId, Session>,
    by_client_id: BTreeMap<String, SessionId>,
    opened: u64,
}

impl Sessions {
    pub fn count(&self) -> usize {
        self.by_id.len()
    }

    pub fn holder_of(&self, client_id: &str) -> Option<SessionId> {
        self.by_client_id.get(client_id).copied()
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

    /// The client id must have no holder.
    pub fn open(&mut self, Applicant { client_id, will, outbox }: Applicant) -> SessionId {
        self.opened += 1;
        let id = SessionId(self.opened);
        if let Some(client_id) = &client_id {
            self.by_client_id.insert(client_id.clone(), id);
        }
        self.by_id.insert(id, Session { client_id, will, outbox, filters: BTreeSet::new() });
        id
    }

    pub fn close(&mut self, id: SessionId) -> Option<Session> {
        let session = self.by_id.remove(&id)?;
        if let Some(client_id) = &session.client_id {
            self.by_client_id.remove(client_id);
        }
        Some(session)
    }
}
