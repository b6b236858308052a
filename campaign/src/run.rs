//! One run, from its seed to its verdict.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use headland_mission::Planned;
use headland_protocol::{Message, Obeys, RequestAction, Site};
use headland_runtime::World;
use headland_service::{Instant, Random, seconds};
use headland_simulator::Options;
use rand::{RngExt, SeedableRng};

use crate::faults::{Faults, START_S, Tally, Weather};
use crate::judge::Judge;
use crate::mission::Drawn;
use crate::operator::Operator;
use crate::timeline::Timeline;
use crate::{Failure, Promise, Services, air, mission};

/// With the faults healed, a fleet that stands for this long is deadlocked.
const DEADLOCK_S: f64 = 60.0;

/// Drones may also wait for a lost one to be surely down.
const AIR_DEADLOCK_S: f64 = 150.0;

/// Every so many seeds fly a mission of drones too, which takes as long as a few on the ground.
const AIR_EVERY: u64 = 12;

/// The operator looks at the console this often.
const LOOK_S: f64 = 2.0;

/// What came of one mission.
#[derive(Debug, Clone, Default)]
pub struct Run {
    /// What reproduces it.
    pub seed: u64,
    /// The first promise that was broken, which ended the run.
    pub failure: Option<Failure>,
    /// Between any two true footprints.
    pub least_gap_m: f64,
    /// Between any two drones in the air, if the seed flies any.
    pub least_separation_m: Option<f64>,
    /// When each vehicle came to rest at the end of its route.
    pub arrivals_s: Vec<Option<f64>>,
    /// The mission, the faults and the timeline, if they were asked for.
    pub story: Vec<String>,
    pub(crate) vehicles: usize,
    pub(crate) duration_s: f64,
    /// By heading and name.
    pub(crate) counts: BTreeMap<(&'static str, &'static str), u64>,
}

/// Draws a mission and its faults from a seed, runs it and judges it. Every twelfth seed then does
/// the same with a mission of drones.
pub fn run(seed: u64, services: Services<'_>, tells_story: bool) -> Run {
    let mut run = guarded(seed, mission::draw, services, tells_story);
    if seed % AIR_EVERY == AIR_EVERY - 1 && run.failure.is_none() {
        let flight = fly(seed, services, tells_story);
        (run.failure, run.least_separation_m) = (flight.failure, flight.least_separation_m);
        run.story.extend(flight.story);
        run.duration_s += flight.duration_s;
        flight
            .counts
            .iter()
            .for_each(|(&name, count)| *run.counts.entry(name).or_default() += count);
    }
    run
}

/// The same for the mission of drones alone, which any seed has.
pub fn fly(seed: u64, services: Services<'_>, tells_story: bool) -> Run {
    guarded(seed, air::draw, services, tells_story)
}

type Draw = fn(&mut Random) -> Result<Drawn, String>;

fn guarded(seed: u64, draw: Draw, services: Services<'_>, tells_story: bool) -> Run {
    let play = || draw_and_play(seed, draw, services, tells_story);
    let outcome = catch_unwind(AssertUnwindSafe(play));
    outcome.unwrap_or_else(|_| Err("it panicked".to_owned())).unwrap_or_else(|text| Run {
        seed,
        failure: Some(Failure { promise: Promise::Runs, at_s: 0.0, text }),
        least_gap_m: f64::INFINITY,
        ..Run::default()
    })
}

/// Runs a mission with no faults and no help from the operator, and judges it. Each vehicle must
/// have a route.
pub fn drive(planned: Planned, seed: u64, services: Services<'_>) -> Result<Run, String> {
    let mut stage = Stage::new(planned, &Faults::default(), seed, services)?;
    stage.play(&Faults::default(), false)?;
    Ok(stage.close())
}

fn draw_and_play(
    seed: u64,
    draw: Draw,
    services: Services<'_>,
    tells_story: bool,
) -> Result<Run, String> {
    let mut random = Random::seed_from_u64(seed);
    let drawn = draw(&mut random)?;
    let blueprints = services(drawn.planned.clone(), Options::default());
    let ids: Vec<_> = blueprints.into_iter().map(|blueprint| blueprint.id).collect();
    let faults = Faults::draw(&drawn, &ids, &mut random);
    let mut planned = drawn.planned;
    planned.script.faults.clone_from(&faults.script);
    let plan = planned.plan.clone();

    let mut stage = Stage::new(planned, &faults, seed, services)?;
    let (tally, luck) = (Arc::new(Tally::default()), Random::seed_from_u64(random.random()));
    let weather = Weather::new(faults.spells.clone(), &plan, luck, Arc::clone(&tally));
    stage.world.set_network(Box::new(weather));
    stage.operator.recalls = air::recalls(&plan.vehicles, faults.healed_s(), &mut random);
    stage.timeline = tells_story.then(Timeline::default);
    stage.play(&faults, true)?;

    let timeline = stage.timeline.take();
    let mut run = stage.close();
    let mut list = faults.list();
    list.retain(|(at_s, ..)| *at_s <= run.duration_s);
    list.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut count = |group, name, count| *run.counts.entry((group, name)).or_default() += count;
    list.iter().for_each(|(_, kind, _)| count("Faults", kind, 1));
    count("Messages", "lost", tally.lost.load(Relaxed));
    count("Messages", "delayed", tally.delayed.load(Relaxed));
    count("Messages", "duplicated", tally.duplicated.load(Relaxed));
    count("Missions", "refused, and drawn again", drawn.refusals);
    for vehicle in &plan.vehicles {
        let name = match vehicle.obeys {
            Obeys::Authority => "that obey authority",
            Obeys::Pause => "that only pause",
            Obeys::Nothing => "that are only watched",
        };
        count(if vehicle.flies() { "Drones" } else { "Vehicles" }, name, 1);
    }
    if let Some(timeline) = timeline {
        let (margin_m, delay_s) = (plan.margin_m, plan.limits.command_delay_s);
        run.story.push(format!("Mission: margin_m {margin_m:.2}, command_delay_s {delay_s}"));
        run.story.extend(drawn.lines.iter().map(|line| format!("  {line}")));
        run.story.push("Faults:".to_owned());
        run.story.extend(list.iter().map(|(at_s, _, words)| format!("{at_s:8.3}  {words}")));
        run.story.push("Timeline, with true distances along the routes:".to_owned());
        run.story.extend(timeline.into_lines());
    }
    Ok(run)
}

/// A world with its judge and its operator.
struct Stage {
    world: World,
    judge: Arc<Mutex<Judge>>,
    operator: Operator,
    timeline: Option<Timeline>,
    /// After the faults have healed, the mission may take this long.
    allowed_s: f64,
    run: Run,
}

fn lock(judge: &Mutex<Judge>) -> MutexGuard<'_, Judge> {
    judge.lock().unwrap_or_else(PoisonError::into_inner)
}

fn time_s(now: Instant) -> f64 {
    now.since_s(Instant::ZERO)
}

impl Stage {
    fn new(
        planned: Planned,
        faults: &Faults,
        seed: u64,
        services: Services<'_>,
    ) -> Result<Self, String> {
        let judge = Arc::new(Mutex::new(Judge::new(&planned, faults)));
        let witness = Arc::clone(&judge);
        let truth = move |now, fleet: &[_]| lock(&witness).see(time_s(now), fleet);
        let one_by_one_s: f64 = planned.figures.vehicles.iter().map(|it| it.expected_s).sum();
        let vehicles = planned.plan.vehicles.len();
        let mut world = World::new(seed, Site::default());
        for blueprint in services(planned, Options { everyone: true, truth: Some(Arc::new(truth)) })
        {
            world.add(blueprint).map_err(|error| error.to_string())?;
        }
        Ok(Self {
            world,
            judge,
            operator: Operator::default(),
            timeline: None,
            allowed_s: 300.0 + 3.0 * one_by_one_s,
            run: Run { seed, vehicles, ..Run::default() },
        })
    }

    fn play(&mut self, faults: &Faults, is_helped: bool) -> Result<(), String> {
        let healed_s = faults.healed_s();
        let mut acts = faults.acts.iter().peekable();
        let mut now_s = START_S;
        loop {
            while let Some(act) = acts.next_if(|act| act.at_s <= now_s) {
                self.run_until(act.at_s);
                act.deed.carry_out(&mut self.world).map_err(|it| format!("{}: {it}", act.deed))?;
                lock(&self.judge).note(act.at_s, &act.deed);
                self.timeline.iter_mut().for_each(|it| it.add(act.at_s, format!("* {}", act.deed)));
            }
            self.run_until(now_s);
            let mut judge = lock(&self.judge);
            let idle_s = now_s - judge.last_motion_s.max(healed_s);
            let is_stuck = idle_s > if judge.sky.is_empty() { DEADLOCK_S } else { AIR_DEADLOCK_S };
            if is_stuck || now_s > healed_s + self.allowed_s {
                let how = if is_stuck { "nothing moves" } else { "it takes too long" };
                let text = format!("{how}; {} ({})", judge.unfinished(), self.operator.reasons());
                judge.fail(now_s, Promise::Completion, text);
            }
            if judge.failure.is_some() || judge.is_completed {
                return Ok(());
            }
            if now_s == START_S {
                let start = self.operator.request(RequestAction::Start, None);
                self.world.publish(Message::Request(start));
            } else if is_helped && now_s > healed_s {
                for request in self.operator.look(idle_s) {
                    let name = match request.action {
                        RequestAction::Start => "start",
                        RequestAction::Creep => "creep",
                        _ => "resume",
                    };
                    self.run.counts.insert(("Runs that needed the operator", name), 1);
                    self.world.publish(Message::Request(request));
                }
            }
            if is_helped && let Some(request) = self.operator.recall(now_s) {
                *self.run.counts.entry(("Faults", "recalls by the operator")).or_default() += 1;
                self.world.publish(Message::Request(request));
            }
            now_s += LOOK_S;
        }
    }

    fn run_until(&mut self, end_s: f64) {
        let Self { world, judge, operator, timeline, .. } = self;
        world.run_until(Instant::ZERO + seconds(end_s), &mut |now, message| {
            let mut judge = lock(judge);
            judge.hear(time_s(now), message);
            operator.hear(message);
            timeline.iter_mut().for_each(|timeline| timeline.hear(time_s(now), message, &judge));
        });
    }

    fn close(mut self) -> Run {
        let judge = lock(&self.judge);
        let out = ["lost with work left", "left in the field"].into_iter().zip(judge.sky.out());
        self.run
            .counts
            .extend(out.filter(|it| it.1 > 0).map(|(name, count)| (("Drones", name), count)));
        Run {
            least_separation_m: (!judge.sky.is_empty()).then_some(judge.sky.least_separation_m),
            failure: judge.failure.clone(),
            least_gap_m: judge.least_gap_m,
            arrivals_s: judge.arrivals_s(),
            duration_s: time_s(self.world.now()),
            ..self.run
        }
    }
}
