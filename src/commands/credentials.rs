//! `headland credentials`

mod add;
mod init;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use headland_access::{Editor, Folder, export_to_mosquitto, read_password, user_name};
use headland_runtime::Settings;
use serde::Serialize;

use super::bus::{LoginFlags, TlsFlags};
use super::{Outcome, live, note, say};
use crate::cli::Common;

const USUAL_FOLDER: &str = "headland-credentials";
const MOSQUITTO_ADDRESS: &str = "127.0.0.1:8883";

#[derive(Debug, clap::Args)]
#[command(after_help = "The folder is headland-credentials, unless --credentials names another.")]
pub struct Credentials {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    login: LoginFlags,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Make a whole set, or whatever is missing from one
    Init(init::Init),
    /// Add a user
    Add(add::Add),
    /// Remove a user, which a running broker disconnects
    Remove {
        /// The user
        name: String,
    },
    /// Name the users, their sites and their roles
    List,
    /// Give a user a new password; the old one stops working at once
    Password {
        /// The user
        name: String,
        /// Where to write its login [default: clients/NAME in the folder]; may be repeated
        #[arg(long, value_name = "DIR")]
        out: Vec<PathBuf>,
        /// Take the password from this file instead of making one, and write no login
        #[arg(long, value_name = "FILE", conflicts_with = "out")]
        from: Option<PathBuf>,
    },
    /// Write the same users and roles as a configuration for Mosquitto
    Mosquitto {
        /// The folder to write
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        #[command(flatten)]
        tls: TlsFlags,
    },
}

#[derive(Serialize)]
struct Flags<'a> {
    #[serde(flatten)]
    login: &'a LoginFlags,
    #[serde(flatten)]
    tls: Option<&'a TlsFlags>,
}

impl Credentials {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let tls = if let Action::Mosquitto { tls, .. } = &self.action { Some(tls) } else { None };
        let mut settings = common.begin(&Flags { login: &self.login, tls })?;
        let folder = Folder::new(&*settings.credentials.get_or_insert(USUAL_FOLDER.into()));
        let in_full = |name: String| name.parse().map_or(name, |it| user_name(&settings.site, &it));
        let makes_password =
            matches!(self.action, Action::Add(_) | Action::Password { from: None, .. });
        if makes_password && (settings.password.is_some() || settings.password_file.is_some()) {
            note("warning: a new password is random; `credentials password --from` sets your own");
        }
        match self.action {
            Action::Init(init) => init.run(&folder, &settings.site)?,
            Action::Add(add) => add.run(&folder, &settings.site)?,
            Action::Remove { name } => remove(&folder, &in_full(name))?,
            Action::List => list(&folder)?,
            Action::Password { name, out, from } => renew(&folder, &in_full(name), &out, from)?,
            Action::Mosquitto { out, .. } => export(&folder, &settings, &out)?,
        }
        Ok(Outcome::Done)
    }
}

fn remove(folder: &Folder, name: &str) -> Result<()> {
    let mut editor = Editor::open(folder)?;
    editor.remove(name)?;
    editor.save()?;
    Ok(say(format_args!("Removed {name}"))?)
}

fn list(folder: &Folder) -> Result<()> {
    let users = folder.users()?;
    let width = users.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let site_width = users.iter().map(|(_, user)| user.site.0.as_str().len()).max().unwrap_or(0);
    for (name, user) in users.iter() {
        say(format_args!("{name:width$}  {:site_width$}  {}", user.site.0, user.role))?;
    }
    Ok(())
}

fn renew(folder: &Folder, name: &str, out: &[PathBuf], from: Option<PathBuf>) -> Result<()> {
    let chosen = from.map(|file| read_password(&file)).transpose()?;
    let mut editor = Editor::open(folder)?;
    match &chosen {
        Some(password) => editor.set_password(name, password)?,
        None => editor.renew(name, out)?,
    }
    editor.save()?;
    Ok(match chosen {
        Some(_) => say(format_args!("{name} has the new password")),
        None => say(format_args!("The new login of {name} is in {}", place(folder, name, out))),
    }?)
}

fn export(folder: &Folder, settings: &Settings, out: &Path) -> Result<()> {
    let users = folder.users()?;
    let address = settings.listen_tls.as_deref().unwrap_or(MOSQUITTO_ADDRESS);
    let address = live::resolve("listen-tls", address)?;
    // What Mosquitto would refuse is found here, with a better message.
    settings.server_tls()?;
    let (certificate, key) = settings.certificate_files()?.context("there is no certificate")?;
    let config = export_to_mosquitto(&users, (&certificate, &key), address, out)?;
    note("Only you can read these files; give them to the user that Mosquitto runs as.");
    Ok(say(format_args!("mosquitto -c {}", config.display()))?)
}

/// Where a user's login was written.
fn place(folder: &Folder, name: &str, out: &[PathBuf]) -> String {
    match out {
        [] => folder.client(name).display().to_string(),
        _ => Vec::from_iter(out.iter().map(|it| it.display().to_string())).join(" and "),
    }
}
