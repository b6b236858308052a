//! The mission service takes nobody's word for an offer. In virtual time.

use headland::Ending;
use headland_mission::Planned;
use headland_protocol::*;
use headland_service::Random;
use rand::SeedableRng;

use crate::farm::{Farm, ORIGIN, solo, tractor};

const PRYING: &str = "vda5050://127.0.0.1/a/b?origin=40,-3&user=u&password_file=/login/password";

fn next(id: &str) -> Offer {
    let fleet = vec![
        tractor("n1", &[(0.0, 50.0), (40.0, 50.0)]),
        tractor("n2", &[(0.0, 80.0), (40.0, 80.0)]),
    ];
    let (limits, random) = (Limits::default(), &mut Random::seed_from_u64(2));
    let planned =
        Planned::of_routes("next", ORIGIN, limits, Policy::RightOfWay, fleet, vec![], random);
    Offer { id: id.into(), ..planned.unwrap().to_offer() }
}

/// Gives the reason, if it is refused.
fn offer(farm: &mut Farm, offer: Offer) -> Option<String> {
    let before = farm.raised(code::OFFER_REFUSED).len();
    farm.publish(Message::Offer(offer.into()));
    farm.run(3.0);
    farm.raised(code::OFFER_REFUSED).get(before).map(|(_, alarm)| alarm.text.clone())
}

fn status(farm: &Farm) -> (&str, Phase) {
    let mut all = farm.heard.iter().rev().filter_map(|(_, message)| match message {
        Message::Status(status) => Some((status.name.as_str(), status.phase)),
        _ => None,
    });
    all.next().unwrap()
}

#[test]
fn an_offer_is_refused_while_a_mission_runs_and_a_later_one_waits_for_its_start() {
    let mut farm = Farm::new(solo());
    farm.run(10.0);
    assert!(offer(&mut farm, next("early")).unwrap().contains("is running"));
    farm.completes();
    // A broker may deliver it again.
    offer(&mut farm, next("early"));
    assert_eq!(status(&farm), ("test", Phase::Completed));

    assert_eq!(offer(&mut farm, next("later")), None);
    let mission = ServiceId::only("mission");
    farm.rehearsal.world.crash(&mission);
    farm.rehearsal.world.restart(&mission).unwrap();
    farm.run(20.0);
    assert_eq!((status(&farm), farm.goes_since("n1", 0.0)), (("next", Phase::Planned), 0));
    farm.ask(RequestAction::Start, None);
    assert_eq!((farm.end(), status(&farm)), (Ending::Completed, ("next", Phase::Completed)));
}

#[test]
fn an_offer_that_no_mission_file_could_have_led_to_is_refused_with_the_cause() {
    fn points(offer: &mut Offer) -> &mut Vec<RoutePoint> {
        &mut offer.routes.values_mut().next().unwrap().points
    }
    type Spoil = fn(&mut Offer);
    let flaws: [(Spoil, &str); 7] = [
        (|it| it.plan.vehicles[0].link = Link::Bridge(PRYING.into()), "password_file"),
        (|it| points(it)[1].along_m = 20.0, "not at its along_m"),
        (|it| points(it)[0].speed_mps = 9.0, "faster than the vehicle drives"),
        (|it| points(it)[1].lat += 5.0, "too far from its origin"),
        (|it| drop(it.routes.pop_first()), "not the one that the plan names"),
        (|it| it.plan.name = "two\nlines".into(), "not one line"),
        (|it| *points(it) = it.routes.values().last().unwrap().points.clone(), "n2"),
    ];
    let mut farm = Farm::of(crate::farm::plan(solo(), vec![]).unwrap(), |it| it.start = false);
    farm.run(3.0);
    for (spoil, cause) in flaws {
        let mut spoilt = next(cause);
        spoil(&mut spoilt);
        let refusal = offer(&mut farm, spoilt);
        assert!(refusal.as_ref().is_some_and(|it| it.contains(cause)), "{cause}: {refusal:?}");
        assert_eq!(status(&farm), ("test", Phase::Planned));
    }
}
