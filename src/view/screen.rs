//! The live view on a terminal: the vehicles, the field, and the latest news.

use std::collections::VecDeque;
use std::io::{Write, stderr};

use crossterm::style::{Color, Stylize};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue};
use headland_protocol::{Id, Message, Severity, UnitState, VehicleId, cable};
use headland_service::Instant;

use super::map::Map;
use super::particulars::Particulars;
use super::words::{clock, printable, state_name};
use crate::overview::{Overview, Row};

const NEWS_LINES: usize = 5;
const BAR_CHARS: usize = 12;

/// A report older than this is shown as such.
const OLD_S: f64 = 2.0;

pub struct Screen {
    caption: String,
    map: Option<(Id, Option<Map>)>,
    news: VecDeque<String>,
    shown: Vec<String>,
}

impl Screen {
    pub fn new(caption: String) -> Self {
        let _ = execute!(stderr(), EnterAlternateScreen);
        Self { caption, map: None, news: VecDeque::new(), shown: Vec::new() }
    }

    pub fn hear(&mut self, message: &Message) {
        match (message, &mut self.map) {
            (Message::Plan(plan), Some((mission, _))) if *mission == plan.mission => {}
            (Message::Plan(plan), map) => *map = Some((plan.mission.clone(), Map::new(plan))),
            (Message::Telemetry(id, report), Some((_, Some(map)))) => map.hear(id, report),
            (Message::Cable(id, cable::Said::Sequence(it)), Some((_, Some(map)))) => {
                map.hear_carts(id, it)
            }
            _ => {}
        }
    }

    pub fn tell(&mut self, news: Option<String>) {
        self.news.extend(news);
        self.news.drain(..self.news.len().saturating_sub(NEWS_LINES));
    }

    pub fn draw(&mut self, overview: &Overview, particulars: &Particulars, now: Instant) {
        let lines = self.lines(overview, particulars, now);
        let mut frame = Vec::new();
        for (row, line) in (0..).zip(&lines) {
            if self.shown.len() != lines.len() || self.shown[usize::from(row)] != *line {
                let _ = queue!(frame, cursor::MoveTo(0, row), Clear(ClearType::CurrentLine));
                frame.extend(line.as_bytes());
            }
        }
        let _ =
            queue!(frame, cursor::MoveTo(0, lines.len() as u16), Clear(ClearType::FromCursorDown));
        let _ = stderr().write_all(&frame);
        self.shown = lines;
    }

    pub fn close(self, overview: &Overview, particulars: &Particulars, now: Instant) {
        let lines = self.lines(overview, particulars, now);
        drop(self);
        let _ = writeln!(stderr(), "{}", lines.join("\n"));
    }

    fn lines(&self, overview: &Overview, particulars: &Particulars, now: Instant) -> Vec<String> {
        let size = terminal::size().ok().filter(|&(columns, rows)| columns > 0 && rows > 0);
        let (columns, rows) = size.map_or((80, 24), |(x, y)| (usize::from(x), usize::from(y)));
        let fit = |text: &str| match text.trim_end().chars().count() < columns {
            true => text.trim_end().to_owned(),
            false => text.chars().take(columns.saturating_sub(2)).chain(['…']).collect(),
        };
        let name = overview.plan.as_ref().map_or(String::new(), |plan| printable(&plan.name));
        let phase = overview.phase.map_or("starting", |phase| phase.name());
        let title =
            format!("{name}  {phase}  {}  ({})", clock(overview.elapsed_s(now)), self.caption);
        let mut lines = vec![fit(&title).bold().to_string()];

        // Where they do not all fit, those with an alarm come first.
        let room = rows.saturating_sub(NEWS_LINES + 3).max(2);
        let mut vehicles: Vec<_> = overview.rows.iter().collect();
        if vehicles.len() > room {
            vehicles.sort_by_cached_key(|(id, _)| std::cmp::Reverse(alarms(overview, id).0));
            vehicles.truncate(room - 1);
        }
        let width = vehicles.iter().map(|(id, _)| id.as_str().len()).max().unwrap_or(0);
        for &(id, row) in &vehicles {
            let (severity, codes) = alarms(overview, id);
            let more = row.report.as_ref().and_then(|(_, it)| particulars.words(now, id, it));
            let line = fit(&format!("{id:<width$}  {}", figures(row, &codes, more, now)));
            lines.push(match severity {
                Some(Severity::Critical) => line.with(Color::Red).bold().to_string(),
                Some(Severity::Warning) => line.with(Color::Yellow).to_string(),
                _ => line,
            });
        }
        if vehicles.len() < overview.rows.len() {
            lines.push(format!("and {} more", overview.rows.len() - vehicles.len()));
        }
        let map_rows = rows.saturating_sub(lines.len() + NEWS_LINES + 2);
        if let Some((_, Some(map))) = self.map.as_ref().filter(|_| map_rows >= 6 && columns > 20) {
            lines.extend(map.lines(columns - 1, map_rows));
        }
        lines.push(String::new());
        lines.extend(self.news.iter().map(|line| fit(line)));
        lines
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = execute!(stderr(), LeaveAlternateScreen);
    }
}

/// The worst severity and the codes of what stands about a vehicle.
fn alarms(overview: &Overview, vehicle: &VehicleId) -> (Option<Severity>, String) {
    let notices = overview.notices.values().filter(|notice| notice.vehicles.contains(vehicle));
    let faults = notices.clone().filter(|notice| notice.severity > Severity::Info);
    let codes: Vec<_> = faults.map(|notice| format!("[{}] ", printable(&notice.code))).collect();
    (notices.map(|notice| notice.severity).max(), codes.concat())
}

fn figures(row: &Row, codes: &str, more: Option<String>, now: Instant) -> String {
    let state = row.unit.as_ref().map(|unit| unit.state);
    let progress = row.progress.as_ref().map_or(" ".repeat(BAR_CHARS + 13), |progress| {
        let done_pct =
            if progress.finished { 100.0 } else { (100.0 - progress.remaining_pct).floor() };
        let full = (done_pct / 100.0 * BAR_CHARS as f64) as usize;
        let bar = "█".repeat(full) + &"░".repeat(BAR_CHARS - full);
        format!("{bar} {done_pct:>3.0}% {}", clock(progress.remaining_s))
    });
    let doing = match (&row.report, row.why().filter(|_| state != Some(UnitState::Finished))) {
        (None, _) => "not heard yet".to_owned(),
        (Some((heard, _)), _) if now.since_s(*heard) > OLD_S => {
            format!("silent for {:.0} s", now.since_s(*heard))
        }
        (_, Some(why)) => printable(why) + &more.map(|it| format!("; {it}")).unwrap_or_default(),
        (Some((_, report)), None) => {
            let sections = report.sections.iter().flatten().take(24);
            let boom: String = sections.map(|&level| if level > 0 { '▼' } else { '·' }).collect();
            let speed = format!("{:>4.1} km/h  {boom}", report.speed_mps.abs() * 3.6);
            // On a narrow terminal, the speed is what can be spared.
            more.map(|it| format!("{it}  ")).unwrap_or_default() + &speed
        }
    };
    format!("{:<8}  {progress}  {codes}{doing}", state.map_or("", state_name))
}
