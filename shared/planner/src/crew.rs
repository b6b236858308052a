//! Machines of one build, which share one tour.

use std::f64::consts::PI;

use crate::ground::Ground;
use crate::plot::Plot;
use crate::rig::Rig;
use crate::site::Site;
use crate::{Job, Machine};

/// The machines that have one rig, and the work laid out for them.
pub struct Crew {
    pub rig: Rig,
    /// Each with its index in the job.
    pub members: Vec<(usize, Machine)>,
    /// The allowed ground.
    pub ground: Ground,
    pub plots: Vec<Plot>,
    /// How much longer than foreseen it took over an earlier layout of the same job.
    pub overrun_s: f64,
    /// Its load as it was reckoned when the lanes were shared out.
    pub foreseen_s: f64,
}

impl Crew {
    /// Groups some of a job's machines, those that turn in the least room first.
    pub fn muster(job: &Job, machines: &[usize], site: &Site) -> Vec<Self> {
        let mut crews: Vec<Self> = Vec::new();
        for &index in machines {
            let machine = job.machines[index];
            let rig = Rig::of(&machine);
            match crews.iter_mut().find(|crew| crew.rig == rig) {
                Some(crew) => crew.members.push((index, machine)),
                None => {
                    let ground = Ground::new(&site.allowed, &rig);
                    crews.push(Self {
                        rig,
                        members: vec![(index, machine)],
                        ground,
                        plots: vec![],
                        overrun_s: 0.0,
                        foreseen_s: 0.0,
                    });
                }
            }
        }
        crews.sort_by(|a, b| a.rig.circle_m().total_cmp(&b.rig.circle_m()));
        crews
    }

    pub fn has(&self, machine: usize) -> bool {
        self.members.iter().any(|(index, _)| *index == machine)
    }

    /// The length of all its passes.
    pub fn work_m(&self) -> f64 {
        self.plots.iter().flat_map(Plot::passes).map(|it| it.path.length_m()).sum()
    }

    /// About how long the crew together takes over a pass and the turn after it.
    pub fn pass_s(&self, length_m: f64) -> f64 {
        let work_mps: f64 = self.members.iter().map(|(_, it)| it.work_speed_mps).sum();
        let turn_mps: f64 = self.members.iter().map(|(_, it)| it.turn_speed_mps).sum();
        let Rig { radius_m, swath_m, .. } = self.rig;
        let turn_m = PI * radius_m + swath_m.max(2.0 * radius_m);
        length_m / work_mps + turn_m / turn_mps.min(work_mps)
    }

    /// About how long the crew together takes over all its plots.
    pub fn load_s(&self) -> f64 {
        let passes = self.plots.iter().flat_map(Plot::passes);
        self.overrun_s + passes.map(|it| self.pass_s(it.path.length_m())).sum::<f64>()
    }
}
