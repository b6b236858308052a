use super::{TABLE, parse};

#[test]
fn each_slip_is_refused_with_its_line_and_cause() {
    let slow = "[pace.states.slow]";
    let cases = [
        (
            "start = \"fast\"",
            "start = \"fsat\"",
            "14: unknown state \"fsat\"; did you mean \"fast\"",
        ),
        ("{ quit = true }", "{ qiut = true }", "22: unknown input \"qiut\"; did you mean \"quit\""),
        ("= \"high\" }", "= \"hihg\" }", "8: unknown value of residual \"hihg\"; did you mean"),
        ("used = true", "usde = true", "7: unknown output \"usde\"; did you mean \"used\""),
        ("after_s = 1", "after = 1", "8: unknown key \"after\"; did you mean \"after_s\""),
        ("after_s = 1", "after_s = nan", "8: after_s is NaN, but must be from 0"),
        ("speed_mps = 2", "speed_mps = 4", "16: speed_mps is 4, but must be from 0 to 3"),
        ("used = true", "used = 1", "7: \"used\" must be true or false, not integer"),
        (", quit = false", "", "22: ambiguous: the same inputs lead from \"slow\""),
        ("end = true", "", "24: the state \"parked\" is a dead end"),
        ("to = \"parked\"", "to = \"fast\"", "15: the state \"fast\" leads to no end"),
        (slow, "[pace.states.x]\n[pace.states.slow]", "18: the state \"x\" cannot be reached"),
        ("outputs = { speed_mps = 0 }", "", "24: the state \"parked\" lacks the output"),
        ("speed_mps = 2", "speed_mps = 2, used = true", "15: \"used\" is set by the automaton"),
        ("[\"high\", \"wild\"]", "[\"high\", \"low\"]", "11: the way to \"trusted\" is never"),
        ("= \"high\" }", "= [] }", "8: no value of residual can pass"),
        ("[pace]", "[pace", "13: "),
    ];
    for (right, wrong, said) in cases {
        let error = parse(&TABLE.replacen(right, wrong, 1)).unwrap_err().to_string();
        assert!(error.starts_with(&format!("rules.toml:{said}")), "{wrong}: {error}");
    }
}

#[test]
fn sizes_have_limits() {
    let states: String = (0..64).map(|it| format!("[a.states.s{it}]\n")).collect();
    let cause = |text: &str| parse(text).unwrap_err().cause;
    assert_eq!(
        cause(&format!("a.start = 's0'\n{states}")),
        "there are 64 states, but must be 1 to 63"
    );
    assert_eq!(cause(""), "there are 0 automata, but must be 1 to 16");
    assert_eq!(cause(&"#".repeat(300_000)), "the file is over 262144 bytes");
}

#[test]
fn a_file_from_windows_reads_the_same_and_a_cut_one_never_panics() {
    let windows = parse(&format!("\u{feff}{}", TABLE.replace('\n', "\r\n"))).unwrap();
    assert_eq!(windows.names(), parse(TABLE).unwrap().names());
    for length in 0..TABLE.len() {
        let line = parse(&TABLE[..length]).err().map_or(1, |error| error.line);
        assert!(line <= TABLE[..length].lines().count() + 1);
    }
}
