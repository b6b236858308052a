//! `headland check`

mod judge;
mod rig;
mod sheet;
mod start;
mod survey;

use std::path::PathBuf;
use std::pin::pin;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use headland_mission::Planned;
use headland_protocol::Site;
use headland_runtime::{Client, Settings, clock};
use rig::Rig;
use serde::Serialize;
use sheet::Sheet;
use survey::Survey;
use tokio::time::{Instant, interval, timeout};

use super::bus::{Bus, LoginFlags};
use super::{Outcome, live, load, note, plan, say};
use crate::cli::Common;

/// A broker on which no service is heard for this long has no station. Two heartbeats may be lost.
const LISTENING: Duration = Duration::from_millis(3500);

/// For the plan and the routes to come, before the wait for the vehicles begins.
const BRIEFING: Duration = Duration::from_secs(30);

const LOOK_EVERY: Duration = Duration::from_millis(250);

#[derive(Debug, clap::Args, Serialize)]
#[command(after_help = "Exit status: 0 every vehicle is ready; 1 one is not; 2 bad input.")]
pub struct Check {
    /// The mission file
    #[serde(skip)]
    mission: PathBuf,
    /// Print one JSON object instead of a table
    #[arg(long)]
    #[serde(skip)]
    json: bool,
    /// The longest to wait for the vehicles' answers
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=3600))]
    #[serde(skip)]
    wait: u64,
    /// Where the station's own broker listens, or will [default: 127.0.0.1:1883]
    #[arg(long, value_name = "HOST:PORT", conflicts_with = "broker")]
    listen: Option<String>,
    /// The station's broker, if it is an outside one or on another computer
    #[arg(long, value_name = "mqtt://HOST:PORT")]
    broker: Option<String>,
    /// The station's folder, for a mission to carry on with [default: headland-data]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    #[command(flatten)]
    #[serde(flatten)]
    login: LoginFlags,
}

impl Check {
    pub fn run(self, common: &Common) -> Result<Outcome> {
        let mut settings = common.begin(&self)?;
        if self.listen.is_some() {
            settings.broker = None;
        }
        let planned = plan(&load(&self.mission)?, clock::entropy())?;
        planned.check_simulable(false)?;
        let sheet = live::block_on(self.examine(planned, &settings))?;
        match self.json {
            true => say(serde_json::to_string(&sheet)?)?,
            false => say(&sheet)?,
        }
        Ok(sheet.complaint().map_or(Outcome::Done, Outcome::Incomplete))
    }

    /// Beside a station it only listens. With none, it runs what it takes to hear the vehicles.
    async fn examine(&self, planned: Planned, settings: &Settings) -> Result<Sheet> {
        let (site, mut survey) = (&settings.site, Survey::default());
        let bus = Bus::outside_as(settings, &["observer", "operator"])?;
        let mut reached = Client::connect(bus.url(), Survey::filters(site)).await;
        if let Ok(client) = &mut reached {
            let overhear = async {
                while !survey.has_heard_a_service() {
                    survey.hear(clock::now(), site, &client.recv().await);
                }
            };
            if timeout(LISTENING, overhear).await.is_ok() {
                note(format_args!("Asking the station at {}", bus.url()));
                return self.watch(client, survey, &planned, site).await;
            }
        }
        let reached = match reached {
            Err(cause) if settings.broker.is_some() => return Err(cause.into()),
            reached => reached.map(|_| bus),
        };
        let rig = Rig::start(planned, settings, reached).await?;
        note("No station is running, so the links are opened for this check. Nothing will move.");
        let sheet = async {
            let mut client = Client::connect(rig.bus.url(), Survey::filters(site)).await?;
            self.watch(&mut client, Survey::new(rig.has_begun), &rig.planned, site).await
        };
        let sheet = sheet.await;
        rig.stop().await;
        sheet
    }

    /// Until every answer is in, the time is up, or Ctrl-C.
    async fn watch(
        &self,
        client: &mut Client,
        mut survey: Survey,
        planned: &Planned,
        site: &Site,
    ) -> Result<Sheet> {
        let (mut signalled, mut looks) = (pin!(live::signalled()?), interval(LOOK_EVERY));
        let mut end = Instant::now() + BRIEFING;
        // Whether the mission on the bus is known to be the file's.
        let mut is_same = false;
        loop {
            let is_over = tokio::select! {
                packet = client.recv() => {
                    is_same &= !survey.hear(clock::now(), site, &packet);
                    continue;
                }
                _ = looks.tick() => Instant::now() >= end,
                () = &mut signalled => true,
            };
            let Some(mission) = survey.mission() else {
                ensure!(!is_over, "the station has told of no mission; start its mission service");
                continue;
            };
            if let Some(what) = (!is_same).then(|| survey::difference(mission, planned)).flatten() {
                bail!(
                    "the station runs {:?}, and {} differs from that in {what}; stop the station, \
                     or check the file that it was started with",
                    mission.plan.name,
                    self.mission.display()
                );
            }
            if !std::mem::replace(&mut is_same, true) {
                end = Instant::now() + Duration::from_secs(self.wait);
            }
            let sheet = survey.sheet(clock::now(), mission);
            if is_over || sheet.is_settled() {
                return Ok(sheet);
            }
        }
    }
}
