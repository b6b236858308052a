//! No edit makes a table unsafe.

use crate::edited;

#[test]
fn an_unsafe_sequence_is_refused_with_the_step_that_shows_it() {
    let stops = r#"when = { safe = false }, from = { not = "begin" }"#;
    let cases = [
        (stops, r#"when = { safe = false }, from = { not = ["begin", "lift-1"] }"#, "safe = false"),
        ("{ safe = false },", "{ safe = false }, after_s = 1,", "safe = false"),
        (r#"task = "lift-0""#, r#"task = "navigate""#, r#""navigate" while progress = crossed-0"#),
        (r#"task = "drive-01""#, r#"task = "lift-1""#, r#""lift-1" while progress = lowered-0"#),
        (r#""stop", "align"]"#, r#""stop", "align", "lower"]"#, "aligned = false"),
        ("{ error = true }", "{ error = true, run = true }", "goes on while error = true"),
        ("states.end]", "states.end]\noutputs = { task = 'lower' }", r#"to "end" does the task"#),
    ];
    for (right, wrong, said) in cases {
        let error = edited(0, right, wrong).unwrap_err();
        assert!(error.contains("agribot-sequence.toml:") && error.contains(said), "{error}");
    }
}

#[test]
fn a_guard_cannot_be_switched_off_or_misspelt() {
    let cases = [
        ("max_tension_n = 1e9", ":17: max_tension_n is 1000000000, but must be from 100 to 5000"),
        ("max_tension_n = nan", ":17: max_tension_n is NaN"),
        ("max_tension = 900", ":17: unknown key \"max_tension\"; did you mean \"max_tension_n\"?"),
        ("max_tension_n = '900'", ":17: invalid type"),
    ];
    for (wrong, said) in cases {
        let error = edited(1, "max_tension_n = 1000", wrong).unwrap_err();
        assert!(error.contains(said), "{error}");
    }
    assert!(edited(1, "max_tension_n = 1000", "").is_ok());
}
