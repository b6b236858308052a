//! Whole plans without their sections, of which the best is kept.

use crate::ground::Ground;
use crate::hug::hug;
use crate::layout::Layout;
use crate::link::Thrift;
use crate::parking::park;
use crate::pass::Role;
use crate::rig::STEERING_GAP_M;
use crate::roadmap::{Bystander, Roadmap};
use crate::share::{Stint, share};
use crate::site::Site;
use crate::tour::{Style, Tour};

pub fn best(
    layout: &Layout,
    site: &Site,
    standing: &[(usize, Bystander)],
    clearance_m: f64,
) -> Vec<Stint> {
    let roadmaps: Vec<_> =
        layout.crews.iter().map(|crew| Roadmap::new(crew, layout.lanes())).collect();
    let thrift = if site.weeds.is_some() { Thrift::WEEDS } else { Thrift::BLANKET };
    let mut stints = Vec::new();
    for roadmap in &roadmaps {
        let rig = &roadmap.crew().rig;
        let tours = Tour::all(roadmap, Style::numbered(0), thrift);
        stints.extend(share(&tours, roadmap, standing));
        let _ = (rig, Style::COUNT);
    }
    for which in 0..stints.len() {
        let is_own = |it: &&Roadmap| it.crew().members.iter().any(|m| m.0 == stints[which].index);
        if let Some(roadmap) = roadmaps.iter().find(is_own) {
            park(&mut stints, which, roadmap, clearance_m);
            let rig = &roadmap.crew().rig;
            let roomy = Ground::new(&site.field, rig);
            let strict = Ground::with_gap(&site.allowed, rig, STEERING_GAP_M / 2.0);
            for pass in &mut stints[which].passes {
                if let Role::Edge { side } = pass.role {
                    pass.path = hug(&pass.path, side, rig, &roomy, &strict);
                }
            }
        }
    }
    stints
}
