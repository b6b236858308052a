//! How agents come to an agreement, or fail to.

use std::collections::{BTreeMap, BTreeSet};

use headland_protocol::survey::{Resolution, Said, Stage};
use headland_protocol::{Message, ServiceId, Site};
use headland_runtime::Network;
use headland_service::{Duration, Instant, seconds};

use crate::fields::{self, COMB, LONG, MOAT, OBLONG, PATCH};
use crate::judge::judge;
use crate::trial::{Table, agent, mission, negotiate};

const ALIKE: (f64, f64) = (18.0, 25.0);

/// Runs undisturbed talks to their end, and returns them with all that the agents said.
fn talk(field: &[&'static [(i16, i16)]], drones: &[(f64, f64)]) -> (Table, Vec<Message>) {
    let (_folder, path) = fields::write(field);
    let (mut table, mut said) = (Table::new(mission(&path, drones).unwrap(), 1), Vec::new());
    let is_over = |it: &Table| it.has_agreed() || it.failure.is_some();
    assert!(table.run_until(&mut |message| said.push(message.clone()), is_over));
    (table, said)
}

#[test]
fn agents_agree_soundly_though_messages_are_lost_and_one_is_killed_in_mid_round() {
    for (seed, field) in (0..3).zip([COMB, MOAT].into_iter().cycle()) {
        let (_folder, path) = fields::write(field);
        let table = negotiate(&path, seed).unwrap();
        let verdict = judge(&table).unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
        if verdict.ground_m2 >= 5000.0 * table.plan.vehicles.len() as f64 {
            assert!(verdict.spread_pct <= 10.0, "seed {seed}: {verdict:?}");
        }
    }
}

#[test]
fn each_first_claims_everything_then_concedes_and_the_starter_rotates() {
    let (table, said) = talk(OBLONG, &[ALIKE; 3]);
    let verdict = judge(&table).unwrap();
    let (mut rounds, mut opening_m2) = (BTreeMap::new(), BTreeMap::new());
    for message in &said {
        match message {
            Message::Survey(drone, Said::Terms(it)) => drop(rounds.insert(it.round, (drone, it))),
            Message::Survey(drone, Said::Claim(it)) if it.round == 1 => {
                opening_m2.insert(drone, it.area_m2);
            }
            _ => {}
        }
    }
    assert_eq!((opening_m2.len(), rounds.len()), (3, verdict.rounds as usize));
    assert!(opening_m2.values().all(|area_m2| (area_m2 - verdict.ground_m2).abs() < 1.0));
    let starters: BTreeSet<_> = (1..=3).map(|round| rounds[&round].0).collect();
    assert!(starters.len() == 3 && rounds[&4].0 == rounds[&1].0);
    let [second, third] = [2, 3].map(|round| rounds[&round].1);
    assert_eq!([second.stage, third.stage], [Stage::Concede; 2]);
    assert!((third.horizon_s.unwrap() / second.horizon_s.unwrap() - 0.7).abs() < 1e-9);
}

#[test]
fn a_faster_drone_takes_more_and_they_finish_together() {
    let (table, _) = talk(MOAT, &[(9.0, 25.0), ALIKE]);
    assert!(judge(&table).unwrap().spread_pct <= 10.0);
    let [slow, fast] = &Vec::from_iter(table.shares.values())[..] else { panic!() };
    assert!(fast.area_m2 > 1.5 * slow.area_m2);
}

#[test]
fn a_drone_that_must_change_batteries_takes_less() {
    let (table, _) = talk(OBLONG, &[(9.0, 25.0), (9.0, 4.0)]);
    judge(&table).unwrap();
    let [usual, brief] = &Vec::from_iter(table.shares.values())[..] else { panic!() };
    assert!(brief.area_m2 < 0.8 * usual.area_m2);
    assert!(brief.sorties.len() > 1 && usual.sorties.len() == 1);
}

#[test]
fn no_word_of_the_talks_names_an_endurance_a_speed_or_a_camera() {
    let (_, said) = talk(OBLONG, &[ALIKE; 2]);
    let is_talk =
        |it: &&Message| matches!(it, Message::Survey(_, it) if !matches!(it, Said::Share(_)));
    let mut topics = BTreeSet::new();
    for packet in said.iter().filter(is_talk).map(|it| it.to_packet(&Site::default())) {
        let text = serde_json::to_string(&packet.value().unwrap()).unwrap();
        let private = ["speed", "mps", "endurance", "battery", "camera", "focal", "swath"];
        assert!(!private.iter().any(|word| text.contains(word)), "{text}");
        topics.insert(packet.topic.rsplit('/').next().unwrap().to_owned());
    }
    assert_eq!(Vec::from_iter(topics), ["call", "claim", "motion", "presence", "terms"]);
}

#[test]
fn a_patch_too_small_to_share_goes_to_one_drone() {
    let (table, _) = talk(PATCH, &[ALIKE; 3]);
    assert_eq!(judge(&table).unwrap().takers, 1);
}

#[test]
fn ground_that_no_battery_reaches_ends_in_an_alarm() {
    let (table, _) = talk(LONG, &[(18.0, 2.0); 2]);
    assert!(table.failure.as_ref().unwrap().contains("reach all of the ground"));
    assert!(table.plan.survey.unwrap().agreements.is_empty());
}

/// Agents hear only those of their own half, and the mission service is slow to hear any.
struct Rift;

impl Network for Rift {
    fn deliver(
        &mut self,
        _: Instant,
        from: Option<&ServiceId>,
        to: &ServiceId,
        message: &Message,
        delays: &mut Vec<Duration>,
    ) {
        let half = |id: &ServiceId| {
            (id.name.as_str() == "negotiator").then(|| id.instance.as_str() < "d3")
        };
        match (message, from.and_then(half), half(to)) {
            (_, Some(one), Some(other)) if one != other => {}
            (Message::Survey(..), _, None) => delays.push(seconds(2.0)),
            _ => delays.push(seconds(0.001)),
        }
    }
}

#[test]
fn when_two_halves_of_the_fleet_each_agree_all_act_on_the_same_agreement() {
    let (_folder, path) = fields::write(OBLONG);
    let mut table = Table::new(mission(&path, &[ALIKE; 4]).unwrap(), 1);
    table.world.set_network(Box::new(Rift));
    let mut movers = BTreeSet::new();
    let mut watch = |message: &Message| {
        if let Message::Survey(_, Said::Motion(motion)) = message
            && let Resolution::Agree(agreement) = &motion.resolution
        {
            movers
                .insert(BTreeSet::from_iter(agreement.portions.iter().map(|it| it.drone.clone())));
        }
    };
    assert!(table.run_until(&mut watch, |it| it.now_s() > 45.0));
    assert_eq!((movers.len(), table.shares.len()), (2, 4));
    assert_eq!(judge(&table).unwrap().takers, 2);
}

#[test]
fn an_agent_that_is_killed_after_the_agreement_keeps_its_sorties() {
    let (mut table, _) = talk(OBLONG, &[ALIKE; 2]);
    let (drone, share) = table.shares.pop_first().unwrap();
    let saved_s = table.now_s() + 1.0;
    table.run_until(&mut |_| {}, |it| it.now_s() > saved_s);
    table.world.restart(&agent(&drone)).unwrap();
    assert!(table.run_until(&mut |_| {}, |it| it.shares.contains_key(&drone)));
    assert_eq!(table.shares[&drone], share);
}

#[test]
fn the_first_stored_format_is_still_read_and_a_damaged_one_is_refused() {
    let stored = include_str!("stored/v1.json");
    let boot =
        |text: &str| headland_negotiator::blueprint().build(0, Some(text.to_owned())).map(drop);
    boot(stored).unwrap();
    assert!(boot(&stored.replace("\"strokes\"", "\"strikes\"")).is_err());
}
