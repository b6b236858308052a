//! Who may use the topics of VDA 5050.

use headland_access::{Rights, Robot, Role};
use headland_protocol::{Name, Site};

fn robot() -> Role {
    Role::Robot("acme/r1".parse().unwrap())
}

fn bridge() -> Role {
    Role::Service(Name::fixed("bridge"))
}

/// Whether it may read, publish and retain.
fn may(site: &str, role: &Role, topic: &str) -> [bool; 3] {
    let rights = Rights::new(&Site(site.parse().unwrap()), role);
    [rights.may_read(topic), rights.may_publish(topic), rights.may_retain(topic)]
}

const NOTHING: [bool; 3] = [false; 3];
const READ: [bool; 3] = [true, false, false];
const PUBLISH: [bool; 3] = [false, true, false];
const RETAIN: [bool; 3] = [false, true, true];

#[test]
fn a_robot_has_its_own_topics_and_only_the_bridge_gives_it_orders_which_are_never_kept() {
    for prefix in ["uagv/v2", "vda5050/v3"] {
        for (name, own, masters) in [
            ("order", READ, PUBLISH),
            ("instantActions", READ, PUBLISH),
            ("state", PUBLISH, READ),
            ("visualization", PUBLISH, READ),
            ("connection", RETAIN, READ),
            ("factsheet", RETAIN, READ),
            ("other", NOTHING, NOTHING),
        ] {
            let topic = format!("{prefix}/acme/r1/{name}");
            assert_eq!(may("farm", &robot(), &topic), own, "{topic}");
            assert_eq!(may("farm", &bridge(), &topic), masters, "{topic}");
            assert_eq!(may("farm", &robot(), &topic.replace("r1", "r2")), NOTHING);
            let recovery = Role::Service(Name::fixed("recovery"));
            for other in [Role::Operator, Role::AllVehicles, recovery] {
                assert_eq!(may("farm", &other, &topic), NOTHING, "{other}");
            }
        }
    }
    assert_eq!(may("farm", &robot(), "headland/v1/farm/vehicle/r1/telemetry"), NOTHING);
}

#[test]
fn a_bridge_commands_the_robots_of_its_own_site_alone() {
    let [farms, norths] = ["uagv/v2/acme/r1/order", "north.uagv/v2/acme/r1/order"];
    assert_eq!([farms, norths].map(|it| may("north", &bridge(), it)), [NOTHING, PUBLISH]);
    assert_eq!([farms, norths].map(|it| may("north", &robot(), it)), [NOTHING, READ]);
    assert_eq!(may("farm", &bridge(), norths), NOTHING);
}

#[test]
fn a_name_that_would_widen_a_filter_or_add_a_line_to_a_file_is_refused() {
    for text in ["acme", "acme/", "+/r1", "acme/#", "acme/r1/state", "acme/r1\ntopic x"] {
        assert!(text.parse::<Robot>().is_err(), "{text:?}");
    }
}
