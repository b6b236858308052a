//! What all the connections of one user share.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use headland_access::{Rights, Role, User, is_an_order, is_for_services_alone};
use tokio::sync::watch;
use tokio::time::{Instant, sleep};

use super::pace::{Pace, cost};
use crate::ending::Ending;
use crate::{Allowance, Limits};

#[derive(Debug)]
pub struct Account {
    /// Empty on a broker without credentials, where each connection has an account of its own.
    pub name: String,
    pub allowance: Allowance,
    /// Without one, everything is allowed.
    user: Option<(User, Rights)>,
    service_allowance: Allowance,
    flood_timeout: Duration,
    pace: Mutex<Pace>,
    is_revoked: watch::Sender<bool>,
}

impl Account {
    pub fn anonymous(limits: &Limits) -> Self {
        Self {
            name: String::new(),
            allowance: limits.allowances.anonymous,
            user: None,
            service_allowance: limits.allowances.service,
            flood_timeout: limits.flood_timeout,
            pace: Pace::new(Instant::now()).into(),
            is_revoked: watch::Sender::new(false),
        }
    }

    pub fn new(name: String, user: User, limits: &Limits) -> Self {
        let (allowance, rights) = (limits.allowances.of(&user.role), user.rights());
        Self { name, allowance, user: Some((user, rights)), ..Self::anonymous(limits) }
    }

    pub fn user(&self) -> Option<&User> {
        self.user.as_ref().map(|(user, _)| user)
    }

    fn rights(&self) -> Option<&Rights> {
        self.user.as_ref().map(|(_, rights)| rights)
    }

    pub fn may_publish(&self, topic: &str) -> bool {
        self.rights().is_none_or(|rights| rights.may_publish(topic))
    }

    pub fn may_retain(&self, topic: &str) -> bool {
        self.rights().map_or_else(|| !is_an_order(topic), |rights| rights.may_retain(topic))
    }

    pub fn may_read(&self, topic_or_filter: &str) -> bool {
        self.rights().is_none_or(|rights| rights.may_read(topic_or_filter))
    }

    pub fn only_reads(&self) -> bool {
        self.rights().is_some_and(Rights::only_reads)
    }

    /// Whether a stop may depend on it. The limits on all clients together then do not apply, so
    /// that the others cannot crowd it out.
    pub fn is_needed(&self) -> bool {
        self.user().is_some_and(|user| matches!(user.role, Role::Service(_) | Role::Operator))
    }

    /// Waits for the turn of a message.
    pub async fn pay_for_message(&self, topic: &str, bytes: usize) -> Result<(), Ending> {
        let is_answer = self.user.is_none() && is_for_services_alone(topic);
        let allowance = if is_answer { &self.service_allowance } else { &self.allowance };
        self.wait(cost(allowance, 1, bytes)).await
    }

    /// Waits for the turn of other work, which counts as this many messages.
    pub async fn pay(&self, messages: usize, bytes: usize) -> Result<(), Ending> {
        self.wait(cost(&self.allowance, messages, bytes)).await
    }

    async fn wait(&self, cost: Duration) -> Result<(), Ending> {
        let (wait, held_for) = {
            let mut pace = self.pace.lock().unwrap_or_else(PoisonError::into_inner);
            let now = Instant::now();
            (pace.book(now, cost), pace.held_for(now))
        };
        if wait.is_zero() {
            return Ok(());
        }
        sleep(wait).await;
        // Positions that queue in a socket grow old, and would still be taken for new.
        let is_vehicle = |user: &User| {
            matches!(user.role, Role::Vehicles(_) | Role::AllVehicles | Role::Robot(_))
        };
        if held_for > self.flood_timeout && self.user().is_some_and(is_vehicle) {
            return Err(Ending::TooFast);
        }
        Ok(())
    }

    pub fn revoke(&self) {
        self.is_revoked.send_replace(true);
    }

    /// Resolves once the user is removed or changed.
    pub async fn revoked(&self) {
        let _ = self.is_revoked.subscribe().wait_for(|&is_revoked| is_revoked).await;
    }
}
