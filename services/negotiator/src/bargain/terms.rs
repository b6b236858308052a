//! The offer that opens a round. It follows from the last round's claims, which every party has
//! heard, so it gives its starter no power over the others.

use headland_protocol::survey::{Claim, MAX_ROUNDS, Session, Stage, Terms};

use super::DISCOUNT;

/// The last finish may be so much later than the first: in the first division, for each party,
/// and in the end.
const PATIENCE: (f64, f64) = (0.012, 0.09);

/// After so many divisions the best one will have to do.
const MAX_DIVISIONS: u32 = 35;

/// After so many that some drone could not fly, the session is given up.
const MAX_HOPELESS: u32 = 8;

/// What follows a round in which everybody has spoken.
#[derive(Debug)]
pub enum Next {
    Round(Terms),
    /// All have accepted the claims that were made.
    Agreed,
    /// This session will come to nothing.
    Failed,
}

/// The first round has no horizon: each party claims the whole of the ground.
pub fn opening(session: Session) -> Terms {
    Terms {
        session,
        round: 1,
        stage: Stage::Concede,
        horizon_s: None,
        areas_m2: Vec::new(),
        divisions: 0,
        best_round: None,
        best_cost_s: None,
    }
}

/// `claims` and `least_m2`, the smallest share that is worth a flight, are in speaking order.
pub fn next(last: &Terms, claims: &[&Claim], least_m2: &[f64], ground_m2: f64) -> Next {
    let (horizon_s, areas_m2) = balance(claims, least_m2, ground_m2);
    let terms = Terms { round: last.round + 1, ..last.clone() };
    let divide =
        Terms { stage: Stage::Divide, horizon_s: Some(horizon_s), areas_m2, ..terms.clone() };
    match last.stage {
        Stage::Concede => {
            let latest_s = claims.iter().filter_map(|claim| claim.finish_s).fold(0.0, f64::max);
            let conceded_s = DISCOUNT * last.horizon_s.unwrap_or(latest_s);
            let has_time = terms.round + MAX_DIVISIONS < MAX_ROUNDS;
            match conceded_s > horizon_s && has_time {
                true => Next::Round(Terms { horizon_s: Some(conceded_s), ..terms }),
                false => Next::Round(divide),
            }
        }
        Stage::Divide => after_division(last, claims, divide),
        Stage::Settle if claims.iter().all(|claim| claim.accepts) => Next::Agreed,
        Stage::Settle => Next::Failed,
    }
}

fn after_division(last: &Terms, claims: &[&Claim], mut terms: Terms) -> Next {
    terms.divisions += 1;
    let mut is_good = false;
    let is_all_taken = claims.last().is_some_and(|claim| claim.rest.is_empty());
    if let Some((first_s, last_s)) = finishes(claims).filter(|_| is_all_taken) {
        let (each, most) = PATIENCE;
        let least = most.min(each * claims.len() as f64);
        let patience = most - (most - least) * DISCOUNT.powf(last.divisions.into());
        let cost_s = last_s + (last_s - first_s);
        is_good = last_s <= first_s * (1.0 + patience);
        if is_good || terms.best_cost_s.is_none_or(|best_s| cost_s < best_s) {
            (terms.best_round, terms.best_cost_s) = (Some(last.round), Some(cost_s));
        }
    }
    match terms.best_round {
        None if terms.divisions >= MAX_HOPELESS => Next::Failed,
        Some(_) if is_good || terms.divisions >= MAX_DIVISIONS => {
            Next::Round(Terms { stage: Stage::Settle, areas_m2: Vec::new(), ..terms })
        }
        _ => Next::Round(terms),
    }
}

/// The first and the last, among those that take ground. None if one of them cannot fly it.
fn finishes(claims: &[&Claim]) -> Option<(f64, f64)> {
    let mut takers = claims.iter().filter(|claim| claim.area_m2 > 0.0);
    takers.clone().next()?;
    takers.try_fold((f64::MAX, 0.0_f64), |(first_s, last_s), claim| {
        claim.finish_s.map(|it| (first_s.min(it), last_s.max(it)))
    })
}

/// The horizon at which the claims would add up to the ground, if each grew or shrank in step with
/// its time, and the area of each then. Parties whose shares would be too small are left out.
fn balance(claims: &[&Claim], least_m2: &[f64], ground_m2: f64) -> (f64, Vec<f64>) {
    let latest_s = claims.iter().filter_map(|claim| claim.finish_s).fold(0.0, f64::max);
    let pace = |claim: &&Claim| {
        // One that could not fly its claim is offered about half of it.
        let finish_s = claim.finish_s.unwrap_or(claim.ready_s + 2.0 * latest_s);
        claim.area_m2 / (finish_s - claim.ready_s).max(1.0)
    };
    let mut paces: Vec<f64> = claims.iter().map(pace).collect();
    loop {
        let parties = || paces.iter().zip(claims).map(|(pace, claim)| (*pace, claim.ready_s));
        let head_start_m2: f64 = parties().map(|(pace, ready_s)| pace * ready_s).sum();
        let horizon_s = (ground_m2 + head_start_m2) / paces.iter().sum::<f64>().max(1e-6);
        let areas_m2: Vec<f64> = parties().map(|(pace, it)| pace * (horizon_s - it)).collect();
        let takers: Vec<usize> = (0..paces.len()).filter(|&it| paces[it] > 0.0).collect();
        let size = |party: &usize| areas_m2[*party] / least_m2[*party];
        match takers.iter().min_by(|a, b| size(a).total_cmp(&size(b))) {
            Some(smallest) if size(smallest) < 1.0 && takers.len() > 1 => paces[*smallest] = 0.0,
            _ => return (horizon_s.min(1e11), areas_m2.iter().map(|it| it.max(0.0)).collect()),
        }
    }
}
