//! `headland demo`: a rehearsal, paced for watching, and mirrored on a broker for `watch` and
//! `send`.

use std::io::{IsTerminal, stdin, stdout};
use std::path::PathBuf;
use std::pin::pin;

use anyhow::{Context, Result, ensure};
use headland_mission::{Planned, demos};
use headland_protocol::{Filter, Message};
use headland_runtime::{Client, Settings, clock};
use headland_service::{Duration, seconds};
use serde::Serialize;
use tokio::time::MissedTickBehavior;

use super::bus::Bus;
use super::{Outcome, live, load, note, plan, say};
use crate::cli::Common;
use crate::view::{View, outcome_of, summary};
use crate::{Ending, Rehearsal, Station, Tables, edges};

const FRAME: Duration = Duration::from_millis(50);

/// As in `configs/headland.toml`.
const USUAL_LISTEN: &str = "127.0.0.1:1883";

#[derive(Debug, clap::Args, Serialize)]
pub struct Demo {
    /// Which demo [default: spray]
    #[serde(skip)]
    name: Option<String>,
    /// Name the demos
    #[arg(long)]
    #[serde(skip)]
    list: bool,
    /// Write the demo's files into a folder instead, to edit and run
    #[arg(long, value_name = "DIR")]
    #[serde(skip)]
    export: Option<PathBuf>,
    /// How many times faster than real time, up to 1000
    #[arg(long, default_value_t = 10.0)]
    #[serde(skip)]
    speed: f64,
    /// Where its broker listens [default: 127.0.0.1:1883, or a free port]
    #[arg(long, value_name = "HOST:PORT")]
    listen: Option<String>,
    /// Where the operator's page is served [default: 127.0.0.1:8080, or a free port]
    #[arg(long, value_name = "HOST:PORT")]
    console: Option<String>,
    /// The folder for its recording [default: headland-data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

impl Demo {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        if self.list {
            demos().iter().try_for_each(|it| say(format_args!("{:<12} {}", it.name, it.about)))?;
            return Ok(Outcome::Done);
        }
        let mut named = demos().iter().filter(|it| self.name.as_ref().is_none_or(|n| n == it.name));
        let demo = named.next().with_context(|| {
            let names: Vec<_> = demos().iter().map(|demo| demo.name).collect();
            let name = self.name.as_deref().unwrap_or_default();
            format!("no demo is called {name:?}; there are {}", names.join(", "))
        })?;
        if let Some(folder) = &self.export {
            say(demo.export(folder)?.display())?;
            return Ok(Outcome::Done);
        }
        let speed = self.speed;
        ensure!(
            (0.01..=1000.0).contains(&speed),
            "--speed is {speed}, but must be from 0.01 to 1000"
        );
        let settings = self.open_to_this_computer(common.settings(&self)?)?;
        let folder = tempfile::tempdir().context("a temporary folder for the demo's files")?;
        let mut planned = plan(&load(&demo.export(folder.path())?)?, clock::entropy())?;
        super::plan::foresee(&mut planned)?;
        note(format_args!("{}\n\n{}\n", demo.about, planned.figures.to_string().trim_end()));
        live::block_on(self.play(planned, settings))
    }

    /// A demo has no logins and no TLS, whatever the station that shares its settings has. So it
    /// also leaves out their addresses beyond loopback.
    fn open_to_this_computer(&self, settings: Settings) -> Result<Settings> {
        let local = |flag: &str, is_given: bool, address: &str, usual: &str| {
            let is_local = live::resolve(flag, address).map(|it| it.ip().is_loopback());
            if !is_given {
                return Ok(if is_local.unwrap_or(false) { address } else { usual }.to_owned());
            }
            ensure!(
                is_local?,
                "--{flag} {address}: a demo has no logins, so it stays on loopback; to share it, \
                 give its files from --export to `headland up` with --credentials"
            );
            Ok(address.to_owned())
        };
        let (listen, console) = (self.listen.is_some(), self.console.is_some());
        Ok(Settings {
            listen: local("listen", listen, &settings.listen, USUAL_LISTEN)?,
            console: local("console", console, &settings.console, edges::console::USUAL)?,
            credentials: None,
            listen_tls: None,
            certificate: None,
            key: None,
            ..settings
        })
    }

    async fn play(&self, planned: Planned, settings: Settings) -> Result<Outcome> {
        let mut signalled = pin!(live::signalled()?);
        let tables = Tables::load(settings.configs.as_deref())?;
        // A demo must run even where another broker has the usual port.
        let bus = Bus::host(&settings, self.listen.is_none()).await?;
        let (url, site) = (bus.url().clone(), &settings.site);
        let mut client = Client::connect(&url, vec![site.path(Filter::Requests)]).await?;
        let recordings = settings.data.join("recordings");
        let station = Station {
            start: true,
            recording: Some(edges::logger::destination(&settings)?),
            ..Station::new(site.clone(), tables, Some(planned))
        };
        // The console lives in the rehearsal's time, so to its page nothing is out of step.
        let (console, page) = edges::console::open(&settings, self.console.is_some())?;
        let is_watched = stdin().is_terminal() && stdout().is_terminal();
        say(edges::console::announcement(&page))?;
        let caption = format!("console {page} at {}x, simulated; broker {url}", self.speed);
        let mut view = View::open(&settings, caption)?;
        let mut rehearsal = Rehearsal::new(station, 0, clock::now())?;
        rehearsal.world.add(console)?;

        let mut frames = tokio::time::interval(FRAME);
        frames.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut was_over = false;
        loop {
            // An operator may leave the fleet paused for as long as they like.
            let is_over = matches!(rehearsal.ending(), Some(Ending::Completed | Ending::Aborted));
            if is_over && !is_watched {
                break;
            }
            if !std::mem::replace(&mut was_over, is_over) && is_over {
                let news = "the console stays open for a replay or a new mission; Ctrl-C ends it";
                view.tell(rehearsal.world.now(), Some(news.into()));
            }
            let speed = if is_over { 1.0 } else { self.speed };
            tokio::select! {
                () = &mut signalled => break,
                packet = client.recv() => rehearsal.world.publish_packet(packet),
                _ = frames.tick() => {
                    rehearsal.advance(FRAME.mul_f64(speed), &mut |now, message| {
                        view.hear(now, message);
                        if !matches!(message, Message::Request(_)) {
                            client.publish(site, message);
                        }
                    });
                    view.show(rehearsal.world.now());
                }
            }
        }
        let now = rehearsal.world.now();
        let (text, outcome) = (summary(view.overview(), now), outcome_of(view.overview()));
        view.close(now);
        rehearsal.close(&mut |_, message| client.publish(site, message));
        // The mirror is a courtesy: at high speeds it drops what a listener could not keep up with.
        let _ = tokio::time::timeout(seconds(1.0), client.close()).await;
        bus.close().await;
        say(format_args!("{text} (simulated)"))?;
        note(format_args!("The recording is in {}", recordings.display()));
        Ok(outcome)
    }
}
