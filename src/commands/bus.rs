//! The broker that a command works on, and how each of its clients gets in.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use headland_access::{Registry, Role};
use headland_broker::{Broker, Error, Setup};
use headland_protocol::ServiceId;
use headland_runtime::{BrokerUrl, Settings};
use serde::Serialize;

use super::{live, note};

const REMEDY: &str = "Run `headland credentials init --host NAME`, with this computer's name or \
    address, then give --credentials headland-credentials";

/// The flags of a command that logs in to a broker, or lets others log in.
#[derive(Debug, clap::Args, Serialize)]
pub struct LoginFlags {
    /// A folder from `headland credentials`: the station's, or one user's
    #[arg(long, global = true, value_name = "DIR")]
    credentials: Option<PathBuf>,
    /// Whom to log in as [default: the usual user in that folder]
    #[arg(long, global = true, value_name = "NAME")]
    user: Option<String>,
    /// A file with that user's password; or set HEADLAND_PASSWORD
    #[arg(long, global = true, value_name = "FILE")]
    password_file: Option<PathBuf>,
    /// The authority to trust for mqtts:// [default: the one in that folder, or the system's]
    #[arg(long, global = true, value_name = "FILE")]
    ca: Option<PathBuf>,
}

/// The flags of a command that may serve TLS.
#[derive(Debug, clap::Args, Serialize)]
pub struct TlsFlags {
    /// Where to listen with TLS; add `--listen off` for TLS alone
    #[arg(long, value_name = "HOST:PORT")]
    listen_tls: Option<String>,
    /// A certificate of your own, as PEM [default: the one among the credentials]
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Its private key
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
}

/// An embedded broker, or the way to one that runs elsewhere.
pub struct Bus {
    embedded: Option<Broker>,
    settings: Settings,
    /// Without any login that this command has found for itself.
    address: BrokerUrl,
    url: BrokerUrl,
}

impl Bus {
    /// Starts the embedded broker. With `any_port`, a free port will do if its own is taken.
    pub async fn host(settings: &Settings, any_port: bool) -> Result<Self> {
        let setup = || -> Result<Setup> {
            let setup = setup(settings)?;
            // The services of this process need a way in, whatever names the certificate bears.
            let inner = SocketAddr::from((Ipv4Addr::LOCALHOST, 0));
            Ok(Setup { plain: setup.plain.or(Some(inner)), ..setup })
        };
        let broker = match start(setup()?).await {
            Err(error)
                if any_port && error.downcast_ref().is_some_and(Error::is_address_in_use) =>
            {
                let setup = setup()?;
                let plain = setup.plain.map(|address| SocketAddr::new(address.ip(), 0));
                start(Setup { plain, ..setup }).await?
            }
            started => started?,
        };
        let address = BrokerUrl::from(broker.address());
        let url = pass(&broker, &address, settings, Role::Operator)?;
        Ok(Self { embedded: Some(broker), settings: settings.clone(), address, url })
    }

    /// The broker of the settings: an outside one, or else the one that `up` would embed.
    pub fn outside(settings: &Settings) -> Result<Self> {
        Self::outside_as(settings, &["operator"])
    }

    /// The same, for a command that takes the first of these users that it has the login of.
    pub fn outside_as(settings: &Settings, users: &[&str]) -> Result<Self> {
        let address = match &settings.broker {
            Some(url) => url.clone(),
            None => match listening(settings)? {
                [Some(plain), _] => plain.into(),
                [None, tls] => BrokerUrl::from(tls.context("give --broker")?).with_tls(),
            },
        };
        let url = settings.way_in(address.clone(), users)?;
        Ok(Self { embedded: None, settings: settings.clone(), address, url })
    }

    /// The way in for the command itself, which reads and sends the operator's requests.
    pub fn url(&self) -> &BrokerUrl {
        &self.url
    }

    /// The way in for a service.
    pub fn url_for(&self, service: &ServiceId) -> Result<BrokerUrl> {
        let Self { settings, address, .. } = self;
        let name = &service.name;
        if let Some(broker) = &self.embedded {
            return pass(broker, address, settings, Role::Service(name.clone()));
        }
        let url =
            settings.way_in(address.clone(), &[&service.role().to_string(), name.as_str()])?;
        if let (Some(folder), None) = (&settings.credentials, url.user()) {
            bail!(
                "{} holds no login for {name} at the site {}; run `headland credentials init`",
                folder.display(),
                settings.site.0
            );
        }
        Ok(url)
    }

    /// Resolves only if the embedded broker has failed. Cancel-safe.
    pub async fn failed(&mut self) -> String {
        match &mut self.embedded {
            Some(broker) => broker.failed().await.to_string(),
            None => std::future::pending().await,
        }
    }

    /// Ends the embedded broker.
    pub async fn close(self) {
        if let Some(broker) = self.embedded {
            broker.shutdown().await;
        }
    }
}

/// The embedded broker that the settings describe.
pub fn setup(settings: &Settings) -> Result<Setup> {
    let [plain, tls] = listening(settings)?;
    ensure!(plain.or(tls).is_some(), "with --listen off, give --listen-tls HOST:PORT");
    let users = settings.credentials_folder().map(|it| Registry::open(&it)).transpose()?;
    let with_certificate = |address| -> Result<_> {
        let lack = || format!("--listen-tls needs a certificate. {REMEDY}");
        Ok((address, settings.server_tls()?.with_context(lack)?))
    };
    Ok(Setup { plain, tls: tls.map(with_certificate).transpose()?, users, ..Setup::default() })
}

/// Starts it, and says what its user should know.
pub async fn start(setup: Setup) -> Result<Broker> {
    let exposed = setup.plain.filter(|address| !address.ip().is_loopback());
    let broker = match Broker::start(setup).await {
        Err(error @ Error::Unguarded(_)) => bail!("{error}. {REMEDY}; or listen on 127.0.0.1"),
        started => started?,
    };
    if let Some(address) = exposed {
        note(format_args!(
            "warning: passwords and commands reach {address} unencrypted; --listen-tls serves TLS"
        ));
    }
    if let Some(address) = broker.tls_address() {
        note(format_args!("Broker with TLS: {}", BrokerUrl::from(address).with_tls()));
    }
    Ok(broker)
}

/// The plain address, and the one for TLS.
fn listening(settings: &Settings) -> Result<[Option<SocketAddr>; 2]> {
    let resolve = |flag, text: Option<&str>| text.map(|it| live::resolve(flag, it)).transpose();
    let plain = resolve("listen", settings.plain_listen())?;
    Ok([plain, resolve("listen-tls", settings.listen_tls.as_deref())?])
}

fn pass(broker: &Broker, to: &BrokerUrl, settings: &Settings, role: Role) -> Result<BrokerUrl> {
    let login = broker.issue(settings.site.clone(), role)?;
    Ok(login.into_iter().fold(to.clone(), BrokerUrl::with_login))
}
