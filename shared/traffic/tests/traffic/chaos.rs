//! Anything may happen in any order. No two vehicles are ever granted ground that is too near, and
//! once the faults end, all finish that no retirement blocks.

use headland_traffic::{Ledger, Mover, Schedule};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::judge::{Spot, between, ends_are_apart, spots, too_near};
use crate::missions::{field, grid, yard};

/// Just within the error that reports are allowed.
const NOISE_M: f64 = 0.099;

/// A vehicle as it really is.
struct Truth {
    spots: Vec<Spot>,
    length_m: f64,
    at_m: f64,
    /// The most that any ledger has granted it, under leases that may still run.
    granted_m: f64,
    /// The most that the present ledger has.
    answered_m: f64,
    /// The most that has reached it.
    heard_m: f64,
    reports_on_the_way_m: Vec<f64>,
    held: bool,
    retired: bool,
}

/// How often the rarer things happened, to show that a run of seeds tried them.
#[derive(Debug, Default)]
struct Counts {
    reorders: u32,
    restores: u32,
    resumes: u32,
    refused_resumes: u32,
    stranded: u32,
}

struct World<'a> {
    seed: u64,
    rng: ChaCha8Rng,
    movers: Vec<Mover>,
    fleet: Vec<Truth>,
    ledger: Ledger,
    /// The orders' version, and the snapshot as stored.
    saved: (u64, String),
    /// The share of the margins that must be kept.
    margin_share: f64,
    counts: &'a mut Counts,
}

impl World<'_> {
    fn anything(&mut self, retirements: bool) {
        let vehicle = self.rng.random_range(0..self.fleet.len());
        match self.rng.random_range(0..1000) {
            0..290 if self.fleet[vehicle].held => {}
            0..300 => {
                let (ahead_m, is_heard) = (self.rng.random_range(0.0..14.0), self.rng.random());
                self.extend(vehicle, ahead_m, is_heard);
            }
            300..550 => {
                let it = &mut self.fleet[vehicle];
                it.at_m = it.heard_m.min(it.at_m + self.rng.random_range(0.0..4.0)).max(it.at_m);
                let report_m = self.measure(vehicle);
                self.fleet[vehicle].reports_on_the_way_m.push(report_m);
            }
            550..750 => {
                let reports_m = &mut self.fleet[vehicle].reports_on_the_way_m;
                if !reports_m.is_empty() {
                    let late = self.rng.random_range(0..reports_m.len());
                    self.ledger.report(vehicle, reports_m.swap_remove(late));
                }
            }
            750..780 => self.fleet[vehicle].reports_on_the_way_m.clear(),
            780..950 => self.counts.reorders += u32::from(self.ledger.reorder(vehicle)),
            950..980 => {
                self.fleet[vehicle].held = self.rng.random();
                self.ledger.set_held(vehicle, self.fleet[vehicle].held);
            }
            980..984 => self.save(),
            984..988 if !self.seed.is_multiple_of(3) => self.restore(),
            988..991 if !self.fleet.iter().any(|it| it.retired) => self.resume(),
            991..995 if retirements => {
                self.fleet[vehicle].retired = true;
                self.ledger.retire(vehicle);
            }
            995.. if self.fleet[vehicle].retired => self.settle(vehicle),
            _ => {}
        }
    }

    fn measure(&mut self, vehicle: usize) -> f64 {
        self.fleet[vehicle].at_m + NOISE_M * f64::from(self.rng.random_range(-1..=1))
    }

    fn extend(&mut self, vehicle: usize, ahead_m: f64, is_heard: bool) {
        let until_m =
            self.ledger.extend(vehicle, self.ledger.progress_m(vehicle) + ahead_m).until_m;
        if self.ledger.orders_version() != self.saved.0 {
            self.save();
        }
        let (ours, seed) = (&self.fleet[vehicle], self.seed);
        if ours.retired {
            return;
        }
        assert!(until_m >= ours.answered_m, "seed {seed}: a grant shrank");
        for spot in between(&ours.spots, ours.granted_m + 1e-9, until_m) {
            for (other, theirs) in self.fleet.iter().enumerate().filter(|it| it.0 != vehicle) {
                let margins_m = self.movers[vehicle].margin_m + self.movers[other].margin_m;
                let ground = between(&theirs.spots, theirs.at_m - 1e-9, theirs.granted_m + 0.1);
                let clashes = too_near(spot, ground, self.margin_share * margins_m);
                assert!(!clashes.contains(&true), "seed {seed}: {vehicle} may run into {other}");
            }
        }
        let ours = &mut self.fleet[vehicle];
        (ours.answered_m, ours.granted_m) = (until_m, ours.granted_m.max(until_m));
        if is_heard {
            ours.heard_m = ours.heard_m.max(until_m);
        }
    }

    fn save(&mut self) {
        let stored = serde_json::to_string(&self.ledger.snapshot()).unwrap();
        self.saved = (self.ledger.orders_version(), stored);
    }

    fn restore(&mut self) {
        let restored = Ledger::restore(&self.movers, &serde_json::from_str(&self.saved.1).unwrap());
        self.ledger = restored.map_err(|error| (self.seed, error)).unwrap();
        for (vehicle, truth) in self.fleet.iter_mut().enumerate() {
            truth.reports_on_the_way_m.clear();
            truth.answered_m = 0.0;
            if truth.retired {
                self.ledger.retire(vehicle);
            }
        }
        self.counts.restores += 1;
    }

    /// Lets a vehicle's leases run out.
    fn halt(&mut self, vehicle: usize) -> f64 {
        let it = &mut self.fleet[vehicle];
        (it.granted_m, it.heard_m, it.answered_m) = (it.at_m, it.at_m, 0.0);
        it.reports_on_the_way_m.clear();
        self.measure(vehicle)
    }

    fn resume(&mut self) {
        let at_m: Vec<f64> = (0..self.fleet.len()).map(|vehicle| self.halt(vehicle)).collect();
        match Ledger::resume(&self.movers, &at_m) {
            Ok(ledger) => self.ledger = ledger,
            // The benefit of the doubt is bounded, and an earlier successor may have used it up.
            Err(refusal) => {
                assert!(self.margin_share < 1.0, "seed {}: {refusal}", self.seed);
                self.counts.refused_resumes += 1;
                return;
            }
        }
        self.margin_share = 0.5;
        self.save();
        self.counts.resumes += 1;
    }

    fn settle(&mut self, vehicle: usize) {
        let at_m = self.halt(vehicle);
        self.ledger.report_standstill(vehicle, at_m);
    }

    /// Without faults, but as sluggishly as is allowed, and with no help from `reorder`.
    fn heal(&mut self) {
        let mut idle_rounds = 0;
        while idle_rounds < 3 {
            idle_rounds += 1;
            for vehicle in 0..self.fleet.len() {
                let band_m = self.movers[vehicle].stop_band_m;
                self.ledger.report(vehicle, self.fleet[vehicle].at_m - NOISE_M);
                self.extend(vehicle, band_m + 5.0, true);
                let it = &mut self.fleet[vehicle];
                let stop_m =
                    if it.heard_m == it.length_m { it.heard_m } else { it.heard_m - band_m };
                if stop_m > it.at_m && !it.retired {
                    (it.at_m, idle_rounds) = (stop_m, 0);
                }
            }
        }
        for (vehicle, truth) in self.fleet.iter().enumerate().filter(|it| !it.1.retired) {
            let (seed, reachable_m) = (self.seed, self.ledger.reachable_m(vehicle));
            assert!(truth.granted_m >= reachable_m, "seed {seed}: {vehicle} waits for ever");
            if self.ledger.blocked_for_good(vehicle).is_some() {
                assert!(self.fleet.iter().any(|it| it.retired), "seed {seed}: blocked by nobody");
                self.counts.stranded += 1;
            } else {
                assert_eq!(truth.at_m, truth.length_m, "seed {seed}: {vehicle} does not finish");
            }
        }
    }
}

fn run(seed: u64, retirements: bool, counts: &mut Counts) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (movers, schedule) = loop {
        let mut movers = match seed % 5 {
            0 => field((0.0, 0.0), rng.random_range(2..=5), 2, rng.random_range(15.0..30.0)),
            1 | 2 => grid(&mut rng),
            _ => yard(&mut rng),
        };
        for mover in &mut movers {
            mover.stop_band_m = [0.0, 0.2, 0.4, 3.3, 6.3][rng.random_range(0..5)];
        }
        if ends_are_apart(&movers)
            && let Ok(schedule) = Schedule::find(&movers)
            && schedule.conflict_count() > 0
        {
            break (movers, schedule);
        }
    };
    let truth = |mover: &Mover| Truth {
        spots: spots(mover, 0.1),
        length_m: mover.route.length_m(),
        at_m: 0.0,
        granted_m: 0.0,
        answered_m: 0.0,
        heard_m: 0.0,
        reports_on_the_way_m: Vec::new(),
        held: false,
        retired: false,
    };
    let (fleet, ledger) = (movers.iter().map(truth).collect(), Ledger::new(schedule));
    let steps = rng.random_range(20..400) * movers.len();
    let saved = (0, String::new());
    let mut world = World { seed, rng, movers, fleet, ledger, saved, margin_share: 1.0, counts };
    world.save();
    (0..steps).for_each(|_| world.anything(retirements));
    world.heal();
}

/// `TRAFFIC_SEEDS=5000 cargo test` tries more.
fn run_seeds(retirements: bool) -> Counts {
    let seeds = std::env::var("TRAFFIC_SEEDS").map_or(100, |it| it.parse().unwrap());
    let mut counts = Counts::default();
    (0..seeds).for_each(|seed| run(seed, retirements, &mut counts));
    println!("{counts:?}");
    counts
}

#[test]
fn through_losses_holds_reorders_and_restarts_all_keep_apart_and_finish() {
    let counts = run_seeds(false);
    assert!(counts.reorders >= 5 && counts.restores >= 50 && counts.resumes >= 50, "{counts:?}");
    assert!(100 * counts.refused_resumes <= counts.resumes, "{counts:?}");
}

#[test]
fn with_retirements_too_all_keep_apart_and_finish_or_are_told_why_not() {
    let counts = run_seeds(true);
    assert!(counts.stranded >= 20, "{counts:?}");
}
