//! A sample of each of `survey`'s channels, with every optional key set.

use headland_protocol::survey::*;
use headland_protocol::{Message, RoutePlan};

use crate::samples::{HERE, t1};

pub fn all() -> Vec<Message> {
    let region = || Region(vec![vec![vec![HERE; 3]]]);
    let party = Party { drone: t1(), life: "l1".into() };
    let session = Session { mission: "m1".into(), agreement: 1, attempt: 2, caller: party.clone() };
    let relieves = vec![Relief { drone: t1(), route: Some("r1".into()) }];
    let portions = vec![Portion { drone: t1(), region: region(), area_m2: 9.5, finish_s: 60.5 }];
    let agreement = Agreement { portions, relieves: relieves.clone(), attempt: 2, rounds: 9 };
    let said = [
        Said::Presence(Presence {
            mission: "m1".into(),
            life: "l1".into(),
            agreements: 1,
            unfit: Some("it is retired".into()),
            owes: true,
            session: Some(session.clone()),
        }),
        Said::Call(Call {
            session: session.clone(),
            ground: region(),
            relieves,
            parties: vec![party],
        }),
        Said::Terms(Terms {
            session: session.clone(),
            round: 7,
            stage: Stage::Divide,
            horizon_s: Some(60.5),
            areas_m2: vec![9.5],
            divisions: 2,
            best_round: Some(6),
            best_cost_s: Some(70.5),
        }),
        Said::Claim(Claim {
            session,
            round: 7,
            region: region(),
            area_m2: 9.5,
            rest: region(),
            ready_s: 10.5,
            finish_s: Some(60.5),
            reward_m2: -3.5,
            accepts: true,
        }),
        Said::Motion(Motion {
            mission: "m1".into(),
            after: 1,
            resolution: Resolution::Agree(agreement),
        }),
        Said::Share(Share {
            mission: "m1".into(),
            agreements: 1,
            region: region(),
            area_m2: 9.5,
            left: region(),
            alt_m: 30.5,
            swath_m: 20.5,
            sorties: vec![RoutePlan { id: "r1".into(), points: vec![], photo_every_m: Some(9.5) }],
            turns: 4,
            length_m: 99.5,
            time_s: 60.5,
        }),
    ];
    said.map(|said| Message::Survey(t1(), said)).into()
}
