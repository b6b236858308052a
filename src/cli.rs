//! The commands, their common flags, and the exit status.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Args, Parser, Subcommand};
use headland_runtime::{Settings, init_tracing};
use serde::Serialize;

use crate::commands::{
    Outcome, broker, check, credentials, demo, health, init, inspect, plan, replay, report, send,
    service, simulate, train, up, watch,
};

/// The base station for fleets of farm robots.
#[derive(Debug, Parser)]
#[command(version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

const AFTER_HELP: &str = "Begin with `headland demo`, then `headland init FIELD`.

Exit status: 0 done; 1 the mission did not complete; 2 bad input, or a mission refused.";

#[derive(Debug, Subcommand)]
enum Command {
    /// Run a built-in mission with simulated vehicles
    Demo(demo::Demo),
    /// Write a mission file for a field
    Init(init::Init),
    /// Say what Headland reads from a field, route or track file
    Inspect(inspect::Inspect),
    /// Plan a mission, and write its routes and a picture
    Plan(plan::Plan),
    /// Run a mission in virtual time, with every vehicle simulated
    Simulate(simulate::Simulate),
    /// Run the broker and all services, until Ctrl-C
    Up(up::Up),
    /// Send an operator's request
    Send(send::Send),
    /// Print live traffic as JSON lines
    Watch(watch::Watch),
    /// Say which services are running
    Health(health::Health),
    /// Work out the alarms of a recording again
    Replay(replay::Replay),
    /// Check the vehicles and their links, before anything moves
    Check(check::Check),
    /// Make and manage the credentials and certificates of the bus
    Credentials(credentials::Credentials),
    /// Write a mission's report from its recording, as HTML, CSV or GeoJSON
    Report(report::Report),
    /// Learn what an orchard looks like to a laser, from recorded tours
    Train(train::Train),
    /// Run one service
    Service(service::Service),
    /// Run the broker alone
    Broker(broker::Broker),
}

#[derive(Debug, Args, Serialize)]
#[command(next_help_heading = "Settings")]
pub(crate) struct Common {
    /// A settings file [default: headland.toml, if there]
    #[arg(long, global = true, value_name = "FILE")]
    #[serde(skip)]
    config: Option<PathBuf>,
    /// A folder with your own tables, such as recovery.toml or orchard-model.json
    #[arg(long, global = true, value_name = "DIR")]
    configs: Option<PathBuf>,
    /// The farm's name in topics [default: farm]
    #[arg(long, global = true)]
    site: Option<String>,
    /// What to log: error, warn, info or debug [default: warn]
    #[arg(long, global = true, value_name = "FILTER")]
    log: Option<String>,
}

impl Common {
    /// The settings, with a command's own flags on top.
    pub fn settings(&self, flags: &impl Serialize) -> Result<Settings> {
        #[derive(Serialize)]
        struct Both<'a, T> {
            #[serde(flatten)]
            common: &'a Common,
            #[serde(flatten)]
            own: &'a T,
        }
        Ok(Settings::load(self.config.as_deref(), &Both { common: self, own: flags })?)
    }

    /// Whether `--log` was given.
    pub fn asks_for_log(&self) -> bool {
        self.log.is_some()
    }

    /// The settings, with logging to standard error begun.
    pub fn begin(&self, flags: &impl Serialize) -> Result<Settings> {
        let settings = self.settings(flags)?;
        init_tracing(&settings.log)?;
        Ok(settings)
    }
}

/// Runs the command that the process was given.
pub fn run() -> ExitCode {
    let Cli { command, common } = Cli::parse();
    let outcome = match command {
        Command::Demo(it) => it.run(&common),
        Command::Init(it) => it.run(),
        Command::Inspect(it) => it.run(),
        Command::Plan(it) => it.run(),
        Command::Simulate(it) => it.run(&common),
        Command::Up(it) => it.run(&common),
        Command::Send(it) => it.run(&common),
        Command::Watch(it) => it.run(&common),
        Command::Health(it) => it.run(&common),
        Command::Replay(it) => it.run(&common),
        Command::Check(it) => it.run(&common),
        Command::Credentials(it) => it.run(&common),
        Command::Report(it) => it.run(&common),
        Command::Train(it) => it.run(),
        Command::Service(it) => it.run(&common),
        Command::Broker(it) => it.run(&common),
    };
    let is_closed_pipe = |error: &anyhow::Error| {
        error.downcast_ref::<std::io::Error>().is_some_and(|it| it.kind() == ErrorKind::BrokenPipe)
    };
    let (status, cause) = match outcome {
        Ok(Outcome::Done) => return ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => return ExitCode::SUCCESS,
        Ok(Outcome::Incomplete(cause)) => (1, cause),
        Err(error) => (2, format!("error: {}", chain(&error))),
    };
    let _ = writeln!(std::io::stderr(), "{cause}");
    ExitCode::from(status)
}

/// An error and its causes, but for those that it has already quoted.
fn chain(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |text, cause| {
        if text.contains(&cause) { text } else { format!("{text}: {cause}") }
    })
}
