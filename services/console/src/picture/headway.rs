//! How far a vehicle has come with all its work, which may be more than its present route.

use headland_fleet::{Member, Mission};
use serde::Serialize;

use super::kinds::{Particulars, is_relieved};
use super::rounded;
use super::trail::Trail;

#[derive(Serialize)]
pub(super) struct Headway {
    done_pct: Option<f32>,
    left_s: Option<f32>,
    /// What it has done and what there is in all, where its route does not tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    work_m: Option<[f32; 2]>,
}

impl Headway {
    pub fn of(mission: &Mission, member: &Member, trail: &Trail) -> Self {
        let progress = trail.progress.as_ref();
        let on_route = Self {
            done_pct: progress
                .map(|it| rounded(if it.finished { 100.0 } else { 100.0 - it.remaining_pct })),
            left_s: progress.map(|it| rounded(if it.finished { 0.0 } else { it.remaining_s })),
            work_m: None,
        };
        let route = member.course.as_ref().map(|course| &course.route);
        let (length_m, time_s) = route.map_or((0.0, 0.0), |it| (it.length_m(), it.duration_s()));
        let along_m = progress.map(|it| if it.finished { length_m } else { it.along_m });
        let done_m = trail.behind_m + along_m.unwrap_or(0.0).min(length_m);
        let (ahead_m, ahead_s) = match &trail.particulars {
            Particulars::Carts(carts) => {
                let Some((done_m, all_m)) = carts.worked_m(&mission.frame, member) else {
                    return on_route;
                };
                return Self::through(done_m, all_m, on_route.left_s);
            }
            Particulars::Flight(_) if is_relieved(mission, member) => {
                return Self { done_pct: None, ..Self::through(done_m, done_m, None) };
            }
            Particulars::Flight(flight) => flight.ahead(member),
            _ if trail.behind_m == 0.0 => return on_route,
            _ => (0.0, 0.0),
        };
        let left_s = on_route.left_s.unwrap_or(rounded(time_s)) + rounded(ahead_s);
        Self::through(done_m, trail.behind_m + length_m + ahead_m, Some(left_s))
    }

    fn through(done_m: f64, all_m: f64, left_s: Option<f32>) -> Self {
        let done_pct = (all_m > 0.0).then(|| rounded(100.0 * done_m / all_m));
        Self { done_pct, left_s, work_m: Some([done_m, all_m].map(rounded)) }
    }
}
