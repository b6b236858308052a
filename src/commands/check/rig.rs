//! The part of a station that hears vehicles and hands them their routes. It has no recovery, the
//! only service that commands, and it stores nothing.

use anyhow::{Context, Result};
use headland_bridge::{Role, Sockets};
use headland_mission::Planned;
use headland_protocol::{Link, Phase};
use headland_runtime::{Error, Lock, Running, Settings, Store};

use crate::commands::bus::Bus;
use crate::commands::{choice, live, note};

pub struct Rig {
    pub bus: Bus,
    pub planned: Planned,
    /// Whether `up` would carry on with the mission in mid-field.
    pub has_begun: bool,
    services: Vec<Running>,
    _lock: Option<Lock>,
}

impl Rig {
    /// `reached` is the station's broker, on which no service runs, or why there is none.
    pub async fn start(
        planned: Planned,
        settings: &Settings,
        reached: Result<Bus, Error>,
    ) -> Result<Self> {
        let store = Store::new(&settings.data);
        // A station on another port must not have its vehicles given routes behind its back.
        let lock = settings.data.is_dir().then(|| store.lock("up")).transpose();
        let _lock = lock.map_err(|cause| match cause {
            Error::Locked { .. } => anyhow::anyhow!(
                "a station or another check runs on {}; give its --broker, and its --credentials \
                 if it has any",
                settings.data.display()
            ),
            other => other.into(),
        })?;
        let (planned, has_begun) = as_up_would_run(planned, &store)?;
        let has_link = |link| planned.plan.vehicles.iter().any(|vehicle| vehicle.link == link);
        let bus = match reached {
            Ok(bus) if has_link(Link::Mqtt) => bus,
            Ok(_) => Bus::host(&private(settings), false).await?,
            Err(cause) => Bus::host(settings, false).await.context(cause.to_string())?,
        };
        let mut blueprints = vec![headland_bridge::blueprint(Role::Check, Sockets::default)];
        if has_link(Link::Sim) {
            blueprints.push(headland_simulator::blueprint(Default::default()));
        }
        blueprints.push(headland_mission::blueprint(Some(planned.clone()), Default::default()));
        let mut services = Vec::new();
        for blueprint in blueprints {
            let url = bus.url_for(&blueprint.id)?;
            services.push(Running::start(blueprint, &url, &settings.site, None)?);
        }
        Ok(Self { bus, planned, has_begun, services, _lock })
    }

    pub async fn stop(self) {
        live::stop(self.services).await;
        self.bus.close().await;
    }
}

/// A vehicle counts a route with a new id from 0, so one in mid-field must keep the stored one.
fn as_up_would_run(planned: Planned, store: &Store) -> Result<(Planned, bool)> {
    Ok(match choice::previous(store)?.filter(|previous| !previous.phase().is_over()) {
        Some(previous) if previous.fingerprint() == planned.fingerprint => {
            (previous.planned().clone(), previous.phase() == Phase::Running)
        }
        Some(previous) => {
            let name = previous.name();
            note(format_args!("warning: {name:?} is stored unfinished, so `up` needs --fresh"));
            (planned, false)
        }
        None => (planned, false),
    })
}

/// For a bus of its own, so that nothing is left behind on a broker that no vehicle needs.
fn private(settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    settings.listen = "127.0.0.1:0".into();
    (settings.listen_tls, settings.credentials) = (None, None);
    settings
}
