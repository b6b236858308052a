//! Drones and agents that drop out.

use headland::Ending;
use headland_protocol::survey::{SHARE_HANDED_OVER, SURVEY_STRANDED};
use headland_protocol::{RequestAction, ServiceId, code};

use super::{covered_pct, is_covered, survey, vineyard};
use crate::farm::Farm;

const DRONES: [&str; 3] = ["hummingbird-1", "hummingbird-2", "ar100"];

fn lost(drone: &str, at_s: u32) -> String {
    format!("\n[[faults]]\nvehicle = '{drone}'\nkind = 'drone-lost'\nat_s = {at_s}\n")
}

/// Batteries that make two or three sorties of each share.
fn brief(text: String) -> String {
    text.replace("endurance_min = 25", "endurance_min = 5").replace("_min = 20", "_min = 5")
}

/// Who was relieved of their ground, agreement by agreement.
fn relieved(farm: &Farm) -> Vec<&str> {
    survey(farm).agreements.iter().flat_map(|it| &it.relieves).map(|it| it.drone.as_str()).collect()
}

#[test]
fn what_a_drone_lost_half_way_has_left_is_photographed_by_the_others() {
    let mut farm = vineyard(|text| text + &lost(DRONES[0], 130));
    is_covered(&mut farm);
    assert_eq!((relieved(&farm), farm.raised(SHARE_HANDED_OVER).len()), (vec![DRONES[0]], 1));
    let [first, second] = &survey(&farm).agreements[..] else { panic!() };
    let held = first.portions.iter().find(|it| it.drone.as_str() == DRONES[0]).unwrap();
    let left_m2: f64 = second.portions.iter().map(|it| it.area_m2).sum();
    assert!((0.3..0.7).contains(&(left_m2 / held.area_m2)), "{left_m2} of {}", held.area_m2);
}

#[test]
fn drones_that_have_landed_take_on_what_a_recalled_one_left() {
    let mut farm = vineyard(|text| text);
    farm.run(200.0);
    farm.ask(RequestAction::Return, Some(DRONES[2]));
    is_covered(&mut farm);
    assert_eq!(relieved(&farm), [DRONES[2]]);
}

#[test]
fn agents_carry_on_through_kills_and_a_lost_disk_while_batteries_are_changed() {
    let (mut farm, service) = (vineyard(brief), ServiceId::only("negotiator"));
    for loses_disk in [false, true, false] {
        farm.run(90.0);
        farm.rehearsal.world.crash(&service);
        if loses_disk {
            farm.rehearsal.world.wipe(&service);
        }
        farm.run(10.0);
        farm.rehearsal.world.restart(&service).unwrap();
    }
    is_covered(&mut farm);
    assert_eq!(survey(&farm).agreements.len(), 1);
}

#[test]
fn a_drone_whose_agent_dies_ends_its_sortie_and_the_others_fly_the_rest() {
    let mut farm = vineyard(brief);
    farm.rehearsal.world.shutdown(&ServiceId::only("negotiator"));
    let agents = DRONES.map(|it| headland_negotiator::blueprint_for(it.parse().unwrap()).unwrap());
    agents.iter().for_each(|agent| farm.rehearsal.world.add(agent.clone()).unwrap());
    farm.run(40.0);
    farm.rehearsal.world.crash(&agents[1].id);
    is_covered(&mut farm);
    assert_eq!(relieved(&farm), [DRONES[1]]);
}

#[test]
fn with_every_drone_lost_the_mission_ends_as_incomplete() {
    let mut farm = vineyard(|text| text + &String::from_iter(DRONES.map(|it| lost(it, 60))));
    assert_eq!(farm.end(), Ending::Aborted);
    assert_eq!([SURVEY_STRANDED, code::MISSION_INCOMPLETE].map(|it| farm.raised(it).len()), [1, 1]);
    let ending = survey(&farm).ending.clone().unwrap();
    assert!(!ending.is_complete && (ending.covered_pct - covered_pct(&farm)).abs() < 3.0);
}
