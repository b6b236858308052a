use std::path::Path;

use headland_notifier::Policy;
use headland_protocol::{Alarm, Severity};

use crate::rig::{Rig, alarm};

fn parse(text: &str) -> Result<Policy, String> {
    Policy::parse(text, Path::new("farm/alarm-policy.toml")).map_err(|error| error.to_string())
}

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
    assert_eq!(rig.raise(slow).raise(explained).wait(20.0).told(), ["t1 warning"]);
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
        ("\n[codes]", 2, "`codes`"),
        ("\n\n\n[code", 4, "]"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.starts_with(&format!("farm/alarm-policy.toml:{line}: ")), "{error}");
        assert!(error.contains(cause), "{error}");
    }
}
