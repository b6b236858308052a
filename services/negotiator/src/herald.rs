//! What is told to the operator and the mission service on behalf of all agents.

use headland_fleet::{AlarmBook, Level};
use headland_protocol::survey::{
    Agreement, Motion, Resolution, SHARE_HANDED_OVER, SURVEY_STRANDED, Said, TALKS_FAILED,
};
use headland_protocol::{Alarm, Severity, VehicleId};
use headland_service::{Boot, Instant, Outbox};

use crate::agent::{Agent, View};
use crate::watch::Outlook;

/// The operator is told when the talks go into this attempt, or sooner if they are hopeless.
const ATTEMPT_OF_ALARM: u32 = 5;

/// Speaks through the first agent that is alive, so that each thing is told once.
#[derive(Debug)]
pub struct Herald {
    alarms: AlarmBook<&'static str>,
    /// How many agreements have been told of; absent until the plan is known.
    told: Option<usize>,
}

impl Herald {
    pub fn new(boot: &mut Boot) -> Self {
        Self { alarms: AlarmBook::new(boot), told: None }
    }

    /// There is no survey under way, or another than before.
    pub fn fall_silent(&mut self, now: Instant, out: &mut Outbox) {
        self.told = None;
        self.alarms.clear_where(now, |_| true, out);
        self.alarms.tick(now, out);
    }

    /// `speaker` is absent where the first agent is in another process.
    pub fn tell(
        &mut self,
        speaker: Option<&Agent>,
        outlook: Outlook,
        view: View,
        out: &mut Outbox,
    ) {
        let (now, agreements) = (view.now, &view.survey.agreements);
        let told = self.told.replace(agreements.len()).unwrap_or(agreements.len());
        let news = agreements.iter().skip(told).filter(|it| !it.relieves.is_empty());
        for agreement in news.filter(|_| speaker.is_some()) {
            let level = Level::Fleet(SHARE_HANDED_OVER.into());
            self.alarms.pulse(now, level, handed_over(agreement), out);
        }
        let stranded = (speaker.is_some() && outlook == Outlook::Stranded).then(|| stranded(view));
        let failed = speaker.and_then(failed);
        for (code, text) in [(TALKS_FAILED, failed), (SURVEY_STRANDED, stranded)] {
            match text.map(|text| Alarm::new(code, Severity::Warning, Vec::new(), text)) {
                Some(alarm) => self.alarms.raise(now, code, Level::Fleet(code.into()), alarm, out),
                None => drop(self.alarms.clear(now, &code, out)),
            }
        }
        self.alarms.tick(now, out);
        if let (Some(agent), Outlook::Over(ending)) = (speaker, outlook) {
            let (mission, after) = (view.mission.plan.mission.clone(), agreements.len());
            let motion = Motion { mission, after, resolution: Resolution::End(ending) };
            agent.say([Said::Motion(motion)], out);
        }
    }
}

fn handed_over(agreement: &Agreement) -> Alarm {
    let lost: Vec<_> = agreement.relieves.iter().map(|relief| relief.drone.clone()).collect();
    let names = |all: Vec<&VehicleId>| Vec::from_iter(all.iter().map(|it| it.as_str())).join(", ");
    let text = format!(
        "{} dropped out; the {:.2} ha left go to {}",
        names(lost.iter().collect()),
        agreement.portions.iter().map(|portion| portion.area_m2).sum::<f64>() / 1e4,
        names(agreement.portions.iter().map(|portion| &portion.drone).collect()),
    );
    Alarm::new(SHARE_HANDED_OVER, Severity::Warning, lost, text)
}

fn failed(agent: &Agent) -> Option<String> {
    let attempt = agent.talks.attempt();
    let why = match agent.talks.was_hopeless {
        true if attempt > 2 => {
            "no division lets the drones reach all of the ground and return; move their pads \
             nearer, or use drones that fly longer"
        }
        _ if attempt >= ATTEMPT_OF_ALARM => "the talks keep timing out; check the agents' links",
        _ => return None,
    };
    Some(format!("the drones' agents have not agreed: {why}"))
}

fn stranded(view: View) -> String {
    let drones = view.watch.conditions.iter().enumerate().filter_map(|(seat, condition)| {
        let why = match condition.agent(view.now) {
            Some(agent) => agent.unfit.as_deref()?.chars().take(80).collect(),
            None => "its agent is silent".to_owned(),
        };
        Some(format!("; {}: {why}", view.watch.scene.drone(seat)))
    });
    format!("ground is left to photograph, and no drone takes it on{}", String::from_iter(drones))
}
