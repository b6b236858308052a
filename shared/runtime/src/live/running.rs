//! One service at work on a broker.

use std::any::Any;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::{Duration, SystemTime};

use headland_protocol::{ServiceId, Site};
use headland_service::{Bell, Blueprint, Sharing};
use tokio::runtime::Handle;
use tokio::sync::watch;
use tokio::time::timeout;

use super::clock;
use super::link::{Event, Link};
use super::pump::{Cue, Pump};
use super::saver::Saver;
use super::session::{self, Session};
use crate::host::{Estate, Host, MAX_REPLICAS};
use crate::otel::Probe;
use crate::{BrokerUrl, Error, Lock, Store};

/// For the service to finish what it is doing and its last save to reach the disk.
const STOP_TIMEOUT: Duration = Duration::from_secs(10);

/// A service with a thread and a connection of its own. Dropping it is a crash: the will fires.
#[derive(Debug)]
pub struct Running {
    id: ServiceId,
    link: Link,
    cues: Sender<Cue>,
    session: watch::Receiver<Option<Session>>,
    /// What it said if it panicked. The channel closes when its threads have ended.
    panic: watch::Receiver<Option<String>>,
}

impl Running {
    /// Starts a service from its stored state, and keeps it connected for as long as it runs.
    /// Without a store, each save counts as done and is forgotten. It needs a tokio runtime.
    pub fn start(
        blueprint: Blueprint,
        broker: &BrokerUrl,
        site: &Site,
        store: Option<&Store>,
    ) -> Result<Self, Error> {
        Self::start_beside(blueprint, broker, site, store, &BTreeSet::new())
    }

    /// The same, for a service that may have replicas. It takes the freshest state file that none
    /// of them has locked, and from that number on the first name that is not among `others`.
    pub fn start_beside(
        mut blueprint: Blueprint,
        broker: &BrokerUrl,
        site: &Site,
        store: Option<&Store>,
        others: &BTreeSet<ServiceId>,
    ) -> Result<Self, Error> {
        let most = if blueprint.sharing == Sharing::Alone { 1 } else { MAX_REPLICAS };
        let shelf = store.map(|store| Shelf::take(store, &blueprint, most)).transpose()?;
        let first = shelf.as_ref().and_then(|shelf| shelf.id.replica).unwrap_or(1);
        let mut names = (first..=most).map(|number| blueprint.id.numbered(number));
        let id = names.find(|name| !others.contains(name)).unwrap_or(blueprint.id.numbered(first));
        blueprint.id = id.clone();
        let runtime = Handle::try_current().map_err(|cause| Error::service(&id, cause))?;
        let (cues, inbox) = mpsc::channel();
        let (host, saver) = boot(&blueprint, site, shelf, cues.clone())?;
        let link = connect(&id, &host, broker, site, cues.clone());

        let (session_sender, session) = watch::channel(None);
        let (panic_sender, panic) = watch::channel(None);
        let (site, own_cues, cutter) = (site.clone(), cues.clone(), link.cutter());
        let (probe, said) = (Probe::new(&id, &site), Vec::new());
        let mut pump =
            Pump { host, site, saver, probe, runtime, own_cues, session: session_sender, said };
        // At the highest level, so that the service's name is on its every line.
        let span = tracing::error_span!("service", name = %id);
        let work = move || {
            let _entered = span.enter();
            if let Err(cause) = catch_unwind(AssertUnwindSafe(|| pump.run(&inbox))) {
                cutter.abort();
                panic_sender.send_replace(Some(panic_text(&*cause)));
            }
            drop((inbox, pump));
            drop(panic_sender);
        };
        let thread = thread::Builder::new().name(id.to_string()).spawn(work);
        thread.map_err(|cause| Error::service(&id, cause))?;
        Ok(Self { id, link, cues, session, panic })
    }

    /// Who it is.
    pub fn id(&self) -> &ServiceId {
        &self.id
    }

    /// Resolves once it has subscribed for the first time, or has failed.
    pub async fn connected(&self) {
        let _ = self.session.clone().wait_for(Option::is_some).await;
    }

    /// Resolves only if the service has panicked, which also fires its will. Cancel-safe.
    pub async fn failed(&mut self) -> Error {
        let said = self.panic.wait_for(Option::is_some).await.ok().and_then(|text| text.clone());
        Error::service(&self.id, said.unwrap_or_else(|| "its thread has ended".to_owned()))
    }

    /// Gives the service `Input::Shutdown`, then waits up to 10 s for it and its last save, and up
    /// to 5 s for the broker to acknowledge its last messages. What is left undone is logged.
    pub async fn stop(mut self) {
        let _ = self.cues.send(Cue::Stop);
        let ended = async { while self.panic.changed().await.is_ok() {} };
        if timeout(STOP_TIMEOUT, ended).await.is_err() {
            return tracing::error!("{} has not stopped within {STOP_TIMEOUT:?}", self.id);
        }
        let session = self.session.borrow().clone();
        if let Some(session) = session
            && !self.link.close(&session).await
        {
            tracing::warn!("the broker has not acknowledged the last messages of {}", self.id);
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.cues.send(Cue::Abandon);
    }
}

/// A state file, locked.
struct Shelf {
    store: Store,
    id: ServiceId,
    lock: Lock,
}

impl Shelf {
    fn take(store: &Store, blueprint: &Blueprint, most: u16) -> Result<Self, Error> {
        let service = &blueprint.id;
        let mut numbers = Vec::from_iter(1..=most);
        if matches!(blueprint.sharing, Sharing::OneActs { .. }) {
            // The file of one that was stopped knows nothing of what its successor did.
            numbers
                .sort_by_cached_key(|&number| Reverse(freshness(store, &service.numbered(number))));
        }
        let take = |number| {
            let id = service.numbered(number);
            Ok(Self { lock: store.lock(&id.to_string())?, store: store.clone(), id })
        };
        let mut tries = numbers.into_iter().map(take);
        tries.find(|it| !matches!(it, Err(Error::Locked { .. }))).unwrap_or_else(|| take(most))
    }
}

/// A state file's term, and when it was written.
fn freshness(store: &Store, id: &ServiceId) -> Option<(u64, SystemTime)> {
    let written = store.path(id).metadata().and_then(|file| file.modified()).ok()?;
    Some((Estate::read(store.read(id).ok().flatten()).term, written))
}

fn boot(
    blueprint: &Blueprint,
    site: &Site,
    shelf: Option<Shelf>,
    cues: Sender<Cue>,
) -> Result<(Host, Option<Saver>), Error> {
    let wire = cues.clone();
    let bell = Bell::new(move || drop(wire.send(Cue::Bell)));
    let host = |stored| Host::new(blueprint, site, clock::entropy(), stored, bell);
    let Some(Shelf { store, id, lock }) = shelf else {
        return Ok((host(None).map_err(|cause| Error::service(&blueprint.id, cause))?, None));
    };
    let host = host(store.read(&id)?)
        .map_err(|cause| Error::State { path: store.path(&id), cause: cause.to_string() })?;
    let tell = move |outcome| drop(cues.send(Cue::Disk(outcome)));
    let saver = Saver::start(store, id, lock, tell);
    Ok((host, Some(saver.map_err(|cause| Error::service(&blueprint.id, cause))?)))
}

fn connect(id: &ServiceId, host: &Host, url: &BrokerUrl, site: &Site, cues: Sender<Cue>) -> Link {
    let filters = host.filters().iter().map(|filter| site.path(filter)).collect();
    let will = session::last_will(site, &host.last_will());
    let (name, broker, was_lost) = (id.to_string(), url.clone(), AtomicBool::new(false));
    Link::open(url, &id.to_string(), filters, will, move |event| {
        match &event {
            Event::Lost(cause) => {
                was_lost.store(true, Ordering::Relaxed);
                tracing::warn!("{name} cannot reach the broker at {broker}: {cause}; trying on");
            }
            Event::Connected(_) if was_lost.load(Ordering::Relaxed) => {
                tracing::info!("{name} has reached the broker");
            }
            _ => {}
        }
        let _ = cues.send(Cue::Link(event, clock::now()));
    })
}

fn panic_text(cause: &(dyn Any + Send)) -> String {
    let text = cause.downcast_ref::<String>().map(String::as_str);
    text.or(cause.downcast_ref::<&str>().copied()).unwrap_or("it panicked").to_owned()
}
