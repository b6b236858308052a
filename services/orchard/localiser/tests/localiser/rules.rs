//! A user's own automaton for dropping sensors.

use std::path::Path;

use headland_localiser::SensorRules;

const SHIPPED: &str = include_str!("../../../../../configs/sensors.toml");

fn refusal(from: &str, to: &str) -> String {
    assert!(SHIPPED.contains(from));
    let text = SHIPPED.replacen(from, to, 1);
    SensorRules::parse(&text, Path::new("mine.toml")).unwrap_err().to_string()
}

#[test]
fn rules_that_would_trust_a_faulty_sensor_are_refused_with_a_line() {
    let late = refusal(r#"evidence = "faulty" } }"#, r#"evidence = "faulty" }, after_s = 5 }"#);
    assert!(late.starts_with("mine.toml:"), "{late}");
    assert!(late.ends_with("a sensor that is faulty must not be trusted"), "{late}");
    let lax = refusal(r#"["sound", "untested"] }, after_s = 1.5"#, r#""doubtful" }, after_s = 1"#);
    assert!(lax.ends_with("a doubtful sensor must not be readmitted"), "{lax}");
}
