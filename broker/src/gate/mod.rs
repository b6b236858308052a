//! Who gets in. Files are read and passwords are hashed away from the thread that moves messages.

mod account;
mod pace;

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use headland_access::{Hash, Login, Password, Registry, Role, User, Users};
use headland_protocol::Site;
use tokio::sync::Mutex as Lane;
use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep};

pub use self::account::Account;
use self::pace::Pace;
use crate::Limits;

const REREAD: Duration = Duration::from_millis(500);
/// A flood of bad clients must not become a flood of lines, each of which takes time to write.
const BETWEEN_WARNINGS: Duration = Duration::from_millis(50);

#[derive(Debug)]
pub struct Gate {
    limits: Arc<Limits>,
    /// Without one, everybody gets in.
    registry: Option<Arc<Registry>>,
    book: Mutex<Book>,
    /// Each does one job at a time. Guesses at a stretched hash keep only their own lane busy.
    reading: Lane<()>,
    quick_hashes: Arc<Lane<()>>,
    slow_hashes: Arc<Lane<()>>,
}

#[derive(Debug)]
struct Book {
    users: Option<Arc<Users>>,
    /// Of those among `users` that have logged in.
    accounts: BTreeMap<String, Arc<Account>>,
    /// Of the broker's own process.
    passes: BTreeMap<String, Arc<Account>>,
    warnings: Pace,
}

impl Gate {
    pub fn new(registry: Option<Registry>, limits: Arc<Limits>) -> Self {
        let book = Book {
            users: None,
            accounts: BTreeMap::new(),
            passes: BTreeMap::new(),
            warnings: Pace::new(Instant::now()),
        };
        Self {
            limits,
            registry: registry.map(Arc::new),
            book: book.into(),
            reading: Lane::default(),
            quick_hashes: Arc::default(),
            slow_hashes: Arc::default(),
        }
    }

    /// The account that a CONNECT's name and password open.
    pub async fn admit(&self, login: Option<Login>) -> Option<Arc<Account>> {
        if self.registry.is_none() {
            return Some(Account::anonymous(&self.limits).into());
        }
        let Login { user: name, password } = login?;
        let pass = self.book().passes.get(&name).cloned();
        if let Some(pass) = pass {
            return pass.user()?.hash.accepts(password.reveal()).then_some(pass);
        }
        let users = self.reread().await?;
        let is_slow = users.get(&name).is_some_and(|user| user.hash.is_slow());
        let lane = if is_slow { &self.slow_hashes } else { &self.quick_hashes };
        let turn = Arc::clone(lane).lock_owned().await;
        let check = move || {
            let _turn = turn;
            Some((users.check(&name, password.reveal())?.clone(), name))
        };
        let (user, name) = spawn_blocking(check).await.ok()??;

        let mut book = self.book();
        // It may have been removed in the meantime.
        book.users.as_ref()?.get(&name).filter(|&now| *now == user)?;
        let open = |name: &String| Account::new(name.clone(), user, &self.limits).into();
        Some(Arc::clone(book.accounts.entry(name).or_insert_with_key(open)))
    }

    /// A login that lasts as long as the broker, and is stored nowhere.
    pub fn issue(&self, site: Site, role: Role) -> Result<Option<Login>, headland_access::Error> {
        if self.registry.is_none() {
            return Ok(None);
        }
        let password = Password::random()?;
        let mut book = self.book();
        // No stored user has such a name.
        let name = format!("{role} (built in, {})", book.passes.len() + 1);
        let user = User { site, hash: Hash::of_random(&password)?, role };
        book.passes.insert(name.clone(), Account::new(name.clone(), user, &self.limits).into());
        Ok(Some(Login { user: name, password }))
    }

    /// Ends the connections of users that are removed or changed.
    pub async fn follow(&self) -> Infallible {
        while self.registry.is_some() {
            self.reread().await;
            sleep(REREAD).await;
        }
        std::future::pending().await
    }

    /// Whether the log has room for one more warning about a client.
    pub fn may_warn(&self) -> bool {
        self.book().warnings.try_book(Instant::now(), BETWEEN_WARNINGS)
    }

    async fn reread(&self) -> Option<Arc<Users>> {
        let registry = Arc::clone(self.registry.as_ref()?);
        let _turn = self.reading.lock().await;
        let users = spawn_blocking(move || registry.users()).await.ok()?;
        let mut book = self.book();
        if book.users.replace(Arc::clone(&users)).is_some_and(|old| !Arc::ptr_eq(&old, &users)) {
            let stale = book.accounts.extract_if(.., |name, it| users.get(name) != it.user());
            stale.for_each(|(_, account)| account.revoke());
        }
        Some(users)
    }

    fn book(&self) -> MutexGuard<'_, Book> {
        self.book.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
