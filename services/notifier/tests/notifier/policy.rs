use headland_notifier::Policy;
use headland_protocol::{Alarm, Severity, code};

use crate::rig::{Rig, alarm, notifier, parse};

fn shows(policy: &Policy, code: &str, severity: Severity, cause: Option<&str>) -> bool {
    let explained_by = cause.map(str::to_owned);
    let alarm = Alarm { severity, explained_by, ..alarm("a", code, "t1") };
    !Rig::new(policy.clone()).raise(alarm).clear("a").wait(3.0).told().is_empty()
}

#[test]
fn by_default_free_paths_stops_on_request_and_symptoms_are_only_logged() {
    let policy = parse(include_str!("../../../../configs/alarm-policy.toml")).unwrap();
    assert_eq!(policy, Policy::default());
    assert!(!shows(&policy, "free-path", Severity::Info, None));
    assert!(!shows(&policy, "unit-stopped", Severity::Info, None));
    assert!(!shows(&policy, "wrong-speed", Severity::Warning, Some("unit-not-moving")));
    assert!(shows(&policy, "collision", Severity::Info, None));
    assert!(shows(&policy, "another-makers", Severity::Warning, None));
}

#[test]
fn a_symptom_is_shown_when_its_cause_is_not() {
    assert!(shows(&Policy::default(), "wrong-speed", Severity::Warning, Some("unit-stopped")));
}

#[test]
fn a_symptom_is_told_when_it_outlasts_its_cause_and_not_closed_when_it_gains_one() {
    let (mut rig, slow) = (Rig::new(Policy::default()), alarm("a", "wrong-speed", "t1"));
    let explained = Alarm { explained_by: Some("unit-not-moving".to_owned()), ..slow.clone() };
    assert!(rig.raise(explained.clone()).wait(5.0).told().is_empty());
    assert_eq!(rig.raise(slow).wait(5.0).raise(explained).wait(20.0).told(), ["t1 warning"]);
}

#[test]
fn a_code_overrules_a_severity_and_what_a_file_leaves_out_stays() {
    let policy = parse("[severity]\nwarning = 'log'\n[code]\nodd = 'show'").unwrap();
    assert!(!shows(&policy, "wrong-speed", Severity::Warning, None));
    assert!(shows(&policy, "wrong-speed", Severity::Critical, None));
    assert!(shows(&policy, "odd", Severity::Warning, None));
    assert!(!shows(&policy, "free-path", Severity::Info, None));
}

#[test]
fn a_mistake_is_refused_with_its_file_line_and_cause() {
    for (text, line, cause) in [
        ("# €\nsymptom = 'log'", 2, "`symptom`"),
        ("[severity]\ninfo = 'log'\nwarnign = 'log'", 3, "`warnign`"),
        ("[code]\n\nfree-path = 'hide'", 3, "`hide`"),
        ("\npolicy = 'calm'", 2, "there are normal, busy"),
        ("[policies.busy]\ndelay_s = -1", 2, "from 0 to 3600"),
        ("\n[policies.normal]", 2, "top of the file"),
        ("max_notices = 0", 1, "from 5 to"),
        ("\n[codes]", 2, "`codes`"),
        ("\n\n\n[code", 4, "]"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.starts_with(&format!("farm/alarm-policy.toml:{line}: ")), "{error}");
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_file_of_the_first_release_means_what_the_built_in_one_does() {
    assert_eq!(parse(include_str!("../stored/alarm-policy-1.toml")), Ok(Policy::default()));
}

#[test]
fn the_operator_sets_a_policy_while_it_runs_and_the_choice_outlives_a_restart() {
    let mut rig = Rig::new(parse("[policies.night]\nseverity.warning = 'log'").unwrap());
    rig.set_policy("night").set_policy("no-such").world.restart(&notifier()).unwrap();
    assert!(rig.raise(alarm("a", "wrong-speed", "t1")).wait(400.0).told().is_empty());
    assert_eq!(rig.board.policies, ["normal", "night", "busy", "quiet", "urgent"]);
    assert_eq!((&*rig.board.policy, rig.board.withheld.len()), ("night", 1));
    assert_eq!(rig.set_policy("normal").told(), ["t1 critical"]);
    assert_eq!((rig.board.notices.len(), rig.board.withheld.len()), (1, 0));
}

#[test]
fn every_code_of_the_protocol_has_advice_of_its_own() {
    let advice = |code| headland_notifier::advice(&alarm("a", code, "t1"));
    let source = [
        include_str!("../../../../shared/protocol/src/code.rs"),
        include_str!("../../../../shared/protocol/src/air/mod.rs"),
        include_str!("../../../../shared/protocol/src/survey/mod.rs"),
        include_str!("../../../../shared/protocol/src/sensing/mod.rs"),
        include_str!("../../../../shared/protocol/src/orchard/mod.rs"),
        include_str!("../../../../shared/protocol/src/cable/mod.rs"),
    ]
    .concat();
    let named =
        source.lines().filter_map(|line| line.split_once(": &str = \"")?.1.split('"').next());
    let codes: Vec<_> = named.chain(code::ON_BOARD.map(|known| known.code)).collect();
    assert!(codes.len() > 50 && !advice("another-makers").is_empty());
    for code in codes {
        assert_ne!(advice(code), advice("another-makers"), "{code}");
    }
}
