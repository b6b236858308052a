//! The console service, and its port.

#![allow(clippy::disallowed_types, reason = "this is the edge")]

mod planner;

use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener};

use anyhow::{Context, Result, anyhow, ensure};
use headland_access::Registry;
use headland_console::Options;
use headland_runtime::Settings;
use headland_service::Blueprint;

use crate::Tables;
use crate::commands::{live, note};

/// As in `configs/headland.toml`.
pub const USUAL: &str = "127.0.0.1:8080";

/// A station must come up even where another program has the usual port.
pub fn blueprints(settings: &Settings) -> Result<Vec<Blueprint>> {
    let (blueprint, url) = open(settings, false)?;
    note(announcement(&url));
    Ok(vec![blueprint])
}

pub fn announcement(url: &str) -> String {
    format!("The console is at {url}")
}

/// The service, and the page's address. Unless the port `is_given`, the usual one gives way to a
/// free one.
pub fn open(settings: &Settings, is_given: bool) -> Result<(Blueprint, String)> {
    let address = live::resolve("console", &settings.console)?;
    let users = settings.credentials_folder().map(|folder| Registry::open(&folder)).transpose();
    let users = users.context("the console checks logins against the station's credentials")?;
    ensure!(
        users.is_some() || address.ip().is_loopback(),
        "anyone who can reach a console at {address} could command the fleet, so it needs a login; \
         make users with `headland credentials`, and give their folder as --credentials"
    );
    // Browsers distrust the station's own authority at first, so HTTPS has to be asked for.
    let wants_tls = settings.listen_tls.is_some() || settings.certificate.is_some();
    let tls = if wants_tls { settings.server_tls()? } else { None };
    if tls.is_none() && !address.ip().is_loopback() {
        note("warning: the console's passwords are not encrypted; set listen_tls or certificate");
    }
    let listener = bind(address, !is_given && settings.console == USUAL)?;
    let url = url(listener.local_addr()?, tls.is_some());
    let tables = Tables::load(settings.configs.as_deref())?;
    let options = Options {
        site: settings.site.clone(),
        users,
        tls,
        recordings: settings.data.join("recordings"),
        missions: settings.data.join("missions"),
        planner: Box::new(planner::Local { site: settings.site.clone(), tables }),
    };
    Ok((headland_console::serve(listener, options).context("the console")?, url))
}

fn bind(address: SocketAddr, any_port: bool) -> Result<TcpListener> {
    let bound = match TcpListener::bind(address) {
        Err(cause) if cause.kind() == ErrorKind::AddrInUse && any_port => {
            note(format_args!("Another program has {address}, so the console takes a free port."));
            TcpListener::bind(SocketAddr::new(address.ip(), 0))
        }
        bound => bound,
    };
    bound.map_err(|cause| {
        anyhow!("the console cannot listen on {address}: {cause}; give another with --console")
    })
}

fn url(address: SocketAddr, is_tls: bool) -> String {
    let scheme = if is_tls { "https" } else { "http" };
    match address.ip().is_unspecified() {
        true => format!("{scheme}://localhost:{}/", address.port()),
        false => format!("{scheme}://{address}/"),
    }
}
