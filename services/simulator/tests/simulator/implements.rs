//! Where the ground gets treated.

use headland_protocol::{Action, Implement, ImplementKind, Vehicle};

use crate::routes::{Pen, swath};
use crate::yard::*;

/// The distance that it rolled between samples in which its first section was shut.
fn untreated_m(track: &[Sample]) -> f64 {
    let shut = track.windows(2).filter(|pair| pair[0].sections[0] == 0);
    shut.map(|pair| pair[1].pose.at.x - pair[0].pose.at.x).sum()
}

#[test]
fn sections_switch_where_the_route_says_in_spite_of_their_delay() {
    let patch = |pen: Pen, n: u8| pen.sections(&[n % 2, 1, 0, 0]).straight(1.37);
    let route = (0..40).fold(Pen::new(2.0), patch).route();
    let track = Yard::driving(tractor(), &route, Vec::new()).finish().track();
    let is_clear_of_an_edge = |it: &&Sample| (0.06..1.31).contains(&(it.pose.at.x % 1.37));
    let judged: Vec<_> =
        track.iter().filter(|it| it.speed_mps > 0.5).filter(is_clear_of_an_edge).collect();
    assert!(judged.len() > 80);
    for sample in judged {
        assert_eq!(sample.sections, route.leg_at(sample.pose.at.x).sections, "{sample:?}");
    }
}

#[test]
fn a_pause_shuts_the_sections_and_leaves_a_small_gap() {
    let mut yard = Yard::driving(tractor(), &swath(20.0), Vec::new());
    yard.run(5.0).order = Some(command(Action::Pause));
    assert_eq!(yard.run(0.75).last().sections, [0; 4]);
    yard.run(5.0).order = Some(go(20.0));
    assert_near(untreated_m(&yard.finish().track()), 0.25, 0.15);
    assert_eq!(yard.last().sections, [0; 4]);
}

#[test]
fn waiting_at_the_end_of_an_authority_leaves_no_gap_and_sprays_no_puddle() {
    let mut yard = Yard::standing(tractor(), &swath(20.0), Vec::new());
    yard.order = Some(go(10.0));
    yard.run(20.0).order = Some(go(20.0));
    let track = yard.finish().track();
    assert!(untreated_m(&track) < 0.05);
    assert!(track.iter().filter(|it| it.speed_mps == 0.0 && it.sections[0] > 0).count() <= 4);
}

#[test]
fn only_a_flamer_has_a_high_level() {
    use ImplementKind::{AirBlast, Flamer, SprayerBoom};
    let route = Pen::new(1.0).sections(&[0, 1, 2]).straight(9.0).route();
    for (kind, high) in [(Flamer, 2), (SprayerBoom, 1), (AirBlast, 1)] {
        let implement = tractor().implement.map(|it| Implement { kind, ..it });
        let mut yard = Yard::driving(Vehicle { implement, ..tractor() }, &route, Vec::new());
        assert_eq!(yard.run(3.0).report().sections, Some(vec![0, 1, high, 0]));
    }
}
