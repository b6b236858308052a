//! The live view: a screen that is redrawn on a terminal, and plain lines anywhere else.

mod map;
mod particulars;
mod screen;
mod words;

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::Result;
use headland_protocol::{Filter, Message, Phase, cable, orchard, sensing};
use headland_runtime::{Settings, init_tracing, init_tracing_to};
use headland_service::{Every, Instant};
use particulars::Particulars;
use screen::Screen;
pub use words::{outcome_of, printable, state_name, summary};

use crate::commands::note;
use crate::overview::Overview;

/// A mission that starts by itself is on its way by then, and needs no explanation.
const HINT_S: f64 = 3.0;

pub struct View {
    overview: Overview,
    particulars: Particulars,
    screen: Option<Screen>,
    progress: Every,
    opened: Option<Instant>,
    has_hinted: bool,
    /// The file that the log goes to, until there has been cause to point at it.
    unmentioned_log: Option<PathBuf>,
}

impl View {
    /// What it needs to hear.
    pub const FILTERS: [Filter; 10] = [
        Filter::Plan,
        Filter::Status,
        Filter::Telemetry,
        Filter::Units,
        Filter::Progress,
        Filter::Notifications,
        Filter::Health,
        Filter::Channel(sensing::DIAGNOSIS),
        Filter::Channel(orchard::PERCEPTION),
        Filter::Channel(cable::SEQUENCE),
    ];

    /// Also begins logging: to a file in the data folder where a screen would be spoilt by it.
    pub fn open(settings: &Settings, caption: String) -> Result<Self> {
        let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        let has_screen =
            std::io::stderr().is_terminal() && std::io::stdout().is_terminal() && !is_dumb;
        note(format_args!("Headland is up: {caption}. Ctrl-C stops the vehicles."));
        let log = settings.data.join("headland.log");
        match has_screen {
            true => init_tracing_to(&settings.log, &log)?,
            false => init_tracing(&settings.log)?,
        }
        let screen = has_screen.then(|| Screen::new(caption));
        Ok(Self {
            overview: Overview::default(),
            particulars: Particulars::default(),
            screen,
            progress: Every::millis(30_000),
            opened: None,
            has_hinted: false,
            unmentioned_log: has_screen.then_some(log),
        })
    }

    pub fn overview(&self) -> &Overview {
        &self.overview
    }

    pub fn hear(&mut self, now: Instant, message: &Message) {
        let phase = self.overview.phase;
        self.overview.hear(now, message);
        let news = match (message, self.overview.phase) {
            (Message::Notification(notice), _) => Some(words::notice(notice)),
            // Off a terminal, the log itself is in view.
            (Message::Health(_, health), _) if health.up && health.dropped > 0 => {
                let log = self.unmentioned_log.take();
                log.map(|log| format!("messages are being rejected; {} says why", log.display()))
            }
            (_, Some(new)) if phase != Some(new) && new != Phase::Planned => {
                Some(format!("the mission is {}", new.name()))
            }
            _ => self.particulars.hear(now, message),
        };
        self.tell(now, news);
        if let Some(screen) = &mut self.screen {
            screen.hear(message);
        }
    }

    /// Adds a line to the news, if there is one.
    pub fn tell(&mut self, now: Instant, news: Option<String>) {
        let line =
            news.map(|news| format!("{} {news}", words::clock(self.overview.elapsed_s(now))));
        match &mut self.screen {
            Some(screen) => screen.tell(line),
            None => line.into_iter().for_each(note),
        }
    }

    /// Call it several times a second.
    pub fn show(&mut self, now: Instant) {
        let is_planned = self.overview.phase == Some(Phase::Planned);
        let waited_s = now.since_s(*self.opened.get_or_insert(now));
        if is_planned && waited_s > HINT_S && !std::mem::replace(&mut self.has_hinted, true) {
            self.tell(now, Some(words::not_started(&self.overview)));
        }
        let is_running =
            self.overview.elapsed_s(now) > HINT_S && self.overview.phase == Some(Phase::Running);
        match &mut self.screen {
            Some(screen) => screen.draw(&self.overview, &self.particulars, now),
            None if is_running && self.progress.is_due(now) => {
                let clock = words::clock(self.overview.elapsed_s(now));
                for (id, row) in &self.overview.rows {
                    let report = row.report.as_ref().map(|(_, report)| report);
                    let more = report.and_then(|it| self.particulars.words(now, id, it));
                    let more = more.map(|it| format!(" ({it})")).unwrap_or_default();
                    note(format_args!("{clock} {id}: {}{more}", words::standing(row)));
                }
            }
            None => {}
        }
    }

    /// Leaves the last picture on the terminal.
    pub fn close(self, now: Instant) {
        if let Some(screen) = self.screen {
            screen.close(&self.overview, &self.particulars, now);
        }
    }
}
