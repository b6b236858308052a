//! A height for each drone, and the swath that goes with it.

use headland_protocol::survey::Layer;

use super::Draft;
use crate::Error;
use crate::file::Member;
use crate::file::survey::Scale;

/// No drone surveys lower than this.
const FLOOR_M: f64 = 10.0;

/// With a swath and no camera, the lowest layer is as high as the swath is wide, but at least this.
const USUAL_LOWEST_M: f64 = 20.0;

impl Draft<'_> {
    /// Stacks the drones from the top: each as high as its camera allows, and a layer under the
    /// one before. Where the floor is reached, the stack begins again, and take-offs are timed.
    pub(super) fn stack(
        &mut self,
        drones: &[usize],
        scale: Scale,
        max_alt_m: f64,
    ) -> Result<Vec<Layer>, Error> {
        let mission = self.mission;
        let airframes = mission.members.iter().filter_map(|it| it.vehicle.airframe.as_ref());
        let step_m = airframes.map(|it| it.layer_m(&mission.limits)).fold(1.0, f64::max);
        let taken_m: Vec<f64> = mission.members.iter().filter_map(|it| it.alt_m).collect();
        let span_m = step_m * (drones.len() + 2 * taken_m.len()).saturating_sub(1) as f64;
        let mut ceilings = Vec::new();
        for member in drones.iter().map(|&index| &mission.members[index]) {
            let ceiling_m = ceiling_m(member, scale, span_m).min(max_alt_m);
            if ceiling_m < FLOOR_M {
                let cause = format!(
                    "its camera gives gsd_cm only from {ceiling_m:.1} m, and no drone surveys \
                     lower than {FLOOR_M} m; raise gsd_cm"
                );
                return Err(mission.about(member, cause));
            }
            ceilings.push((member, ceiling_m));
        }
        ceilings.sort_by(|a, b| b.1.total_cmp(&a.1));

        let highest_free_m = |top_m: f64| {
            let under = taken_m.iter().map(|it| it - step_m).filter(|&it| it < top_m);
            let is_free = |at_m: &f64| taken_m.iter().all(|it| (it - at_m).abs() > step_m - 1e-6);
            under.chain([top_m]).filter(is_free).reduce(f64::max).filter(|&it| it >= FLOOR_M)
        };
        let (mut layers, mut above_m, mut is_shared) = (Vec::new(), f64::INFINITY, false);
        for (member, ceiling_m) in ceilings {
            let free_m = highest_free_m(ceiling_m.min(above_m - step_m));
            is_shared |= free_m.is_none();
            above_m = free_m.unwrap_or(ceiling_m);
            layers.push(self.layer(member, above_m, scale)?);
        }
        if is_shared {
            let cause = format!(
                "there is no room for {} layers {step_m} m apart, so some drones share a height, \
                 and may wait on their pads for each other",
                drones.len()
            );
            self.warnings.push(self.about_survey(cause).to_string());
        }
        Ok(layers)
    }

    fn layer(&mut self, member: &Member, alt_m: f64, scale: Scale) -> Result<Layer, Error> {
        let footprint_m = member.camera().map(|camera| camera.footprint_m(alt_m));
        let (swath_m, photo_every_m) = match scale {
            Scale::Swath { swath_m } => {
                let (across_m, along_m) = footprint_m.unwrap_or((swath_m, swath_m));
                if across_m < swath_m {
                    let cause = format!(
                        "from {alt_m:.0} m its camera sees {across_m:.1} m, so the photographs of \
                         lanes {swath_m} m apart will not meet"
                    );
                    self.warnings.push(self.mission.about(member, cause).to_string());
                }
                (swath_m, swath_m.min(along_m) / 2.0)
            }
            Scale::Resolution { overlap_pct, .. } => {
                let (across_m, along_m) = footprint_m.unwrap_or_default();
                let anew = 1.0 - overlap_pct / 100.0;
                (across_m * anew, along_m * anew)
            }
        };
        if !(1.0..=1000.0).contains(&swath_m) || !(0.1..=1e4).contains(&photo_every_m) {
            let cause = format!(
                "its camera gives lanes {swath_m:.2} m apart and a photograph every \
                 {photo_every_m:.2} m, but lanes must be 1 to 1000 m apart and photographs 0.1 \
                 to 10000 m; check the camera, gsd_cm and overlap_pct"
            );
            return Err(self.mission.about(member, cause));
        }
        Ok(Layer { drone: member.vehicle.id.clone(), alt_m, swath_m, photo_every_m })
    }
}

/// The highest that a drone should fly. `span_m` is the height of the whole stack.
fn ceiling_m(member: &Member, scale: Scale, span_m: f64) -> f64 {
    match (scale, member.camera()) {
        (Scale::Resolution { gsd_m, .. }, camera) => camera.map_or(0.0, |it| gsd_m / it.gsd_m(1.0)),
        (Scale::Swath { swath_m }, camera) => {
            let wide_enough_m = camera.map_or(swath_m, |it| 1.01 * swath_m / it.footprint_m(1.0).0);
            wide_enough_m.max(USUAL_LOWEST_M) + span_m
        }
    }
}
