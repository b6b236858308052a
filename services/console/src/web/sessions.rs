//! Who is logged in. Sessions are kept in memory, so a restart asks everyone again.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use axum::http::HeaderMap;
use axum::http::header::COOKIE;
use headland_access::{Registry, Role, User};
use headland_protocol::{Id, Name, Site};

use super::jobs::Jobs;
use super::new_id;
use crate::lock;

/// With one more, the user's session that was used longest ago ends.
const MAX_PER_USER: usize = 64;

/// An open page keeps its session: nobody is logged out in front of a moving fleet.
const IDLE: Duration = Duration::from_secs(12 * 3600);

/// Whoever makes a request.
#[derive(Debug, Clone, serde::Serialize)]
pub(super) struct Visitor {
    /// For the record.
    pub name: String,
    pub is_operator: bool,
    pub is_logged_in: bool,
}

struct Session {
    name: String,
    user: User,
    used: Instant,
}

pub(super) struct Sessions {
    users: Registry,
    site: Site,
    /// Browsers share cookies between ports, so the name tells one station from another.
    cookie: String,
    is_secure: bool,
    open: Mutex<BTreeMap<Id, Session>>,
    pub checks: Jobs,
}

impl Sessions {
    pub fn new(users: Registry, site: Site, port: u16, is_secure: bool) -> Self {
        let cookie = format!("headland-{}-{port}", site.0);
        Self { users, site, cookie, is_secure, open: Mutex::default(), checks: Jobs::at_once(2) }
    }

    /// The `Set-Cookie` of a new session. It takes as long as the password's hash does.
    pub fn begin(&self, name: &str, password: &str) -> Option<String> {
        let in_full = name.parse().map(|name: Name| headland_access::user_name(&self.site, &name));
        let name = in_full.unwrap_or_else(|_| name.to_owned());
        let user = self.users.check(&name, password).filter(|user| {
            user.site == self.site && matches!(user.role, Role::Operator | Role::Observer)
        })?;
        let mut open = lock(&self.open);
        open.retain(|_, session| session.used.elapsed() < IDLE);
        let own = || open.iter().filter(|(_, session)| session.name == name);
        let oldest = own().min_by_key(|(_, session)| session.used).map(|(token, _)| token.clone());
        if let Some(token) = oldest.filter(|_| own().count() >= MAX_PER_USER) {
            open.remove(&token);
        }
        let token = new_id();
        let cookie = self.set_cookie(token.as_str(), "");
        open.insert(token, Session { name, user, used: Instant::now() });
        Some(cookie)
    }

    /// A session ends at once with a change of its user's password or role.
    pub fn visitor(&self, headers: &HeaderMap) -> Option<Visitor> {
        let mut open = lock(&self.open);
        let session = open.get_mut(&self.token(headers)?).filter(|session| {
            session.used.elapsed() < IDLE && self.users.still_has(&session.name, &session.user)
        })?;
        session.used = Instant::now();
        let is_operator = session.user.role == Role::Operator;
        Some(Visitor { name: session.name.clone(), is_operator, is_logged_in: true })
    }

    /// The `Set-Cookie` that drops the cookie.
    pub fn end(&self, headers: &HeaderMap) -> String {
        self.token(headers).and_then(|token| lock(&self.open).remove(&token));
        self.set_cookie("", "; Max-Age=0")
    }

    fn set_cookie(&self, value: &str, more: &str) -> String {
        let secure = if self.is_secure { "; Secure" } else { "" };
        format!("{}={value}; Path=/; HttpOnly; SameSite=Strict{secure}{more}", self.cookie)
    }

    fn token(&self, headers: &HeaderMap) -> Option<Id> {
        let lines = headers.get_all(COOKIE).iter().filter_map(|line| line.to_str().ok());
        let mut pairs =
            lines.flat_map(|it| it.split(';')).filter_map(|it| it.trim().split_once('='));
        pairs.find(|(name, _)| *name == self.cookie).map(|(_, token)| token.into())
    }
}
