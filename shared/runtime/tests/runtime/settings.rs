//! Where settings come from, and what a mistake in them is told.

use std::path::Path;
use std::process::Command;

use headland_runtime::Settings;
use serde_json::json;

fn load(text: &str) -> Result<Settings, String> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("barn.toml");
    std::fs::write(&file, text).unwrap();
    Settings::load(Some(&file), &()).map_err(|error| error.to_string())
}

#[test]
fn the_defaults_are_those_of_the_manual() {
    let expected = json!({
        "site": "farm", "listen": "127.0.0.1:1883", "broker": null, "console": "127.0.0.1:8080",
        "data": "headland-data", "configs": null, "log": "warn",
    });
    assert_eq!(serde_json::to_value(load("").unwrap()).unwrap(), expected);
}

/// The environment and the working folder belong to a process, so the test runs itself in another.
#[test]
fn flags_beat_the_environment_which_beats_the_file() {
    if std::env::var_os("HEADLAND_NOT_A_SETTING").is_some() {
        let flags = json!({ "listen": "[::1]:3", "log": null, "fresh": true });
        let settings = Settings::load(None, &flags).unwrap();
        assert_eq!((&*settings.listen, settings.site.0.as_str()), ("[::1]:3", "42"));
        assert_eq!((&*settings.log, &*settings.data), ("warn", Path::new("kept")));
        assert_eq!(settings.broker.unwrap().to_string(), "mqtt://barn:1883");
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let text = "listen = 'a:1'\nsite = 'file'\nlog = 'warn'\ndata = 'kept'";
    std::fs::write(folder.path().join("headland.toml"), text).unwrap();
    let variables = [
        ("NOT_A_SETTING", "1"),
        ("LISTEN", "b:2"),
        ("SITE", "42"),
        ("LOG", ""),
        ("BROKER", "mqtt://barn"),
    ];
    let child = Command::new(std::env::current_exe().unwrap())
        .arg("flags_beat_the_environment")
        .current_dir(folder.path())
        .envs(variables.map(|(key, value)| (format!("HEADLAND_{key}"), value)))
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&child.stdout);
    assert!(child.status.success() && said.contains("1 passed"), "{said}");
}

#[test]
fn a_folder_in_a_file_is_relative_to_that_file() {
    let settings = load("data = 'kept'\nconfigs = '/etc/tables'").unwrap();
    assert!(settings.data.is_absolute() && settings.data.ends_with("kept"));
    assert_eq!(settings.configs.unwrap(), Path::new("/etc/tables"));
}

#[test]
fn a_mistake_in_a_file_names_the_file_the_key_and_the_cause() {
    for (text, expected) in [
        ("lisen = 'a:1'", r#"barn.toml: unknown key "lisen"; did you mean "listen"?"#),
        ("[vehicles]", r#"barn.toml: unknown key "vehicles"; the keys are site,"#),
        ("listen = 1883", "barn.toml: listen: invalid type"),
        ("console = 'barn'", r#"barn.toml: console: "barn" is not HOST:PORT"#),
        ("site = 'a/b'", r#"barn.toml: site: "a/b" is not a usable name"#),
        ("broker = 'barn'", r#"barn.toml: broker: "barn" is not a broker's address"#),
        ("log = 'verbose'", r#"barn.toml: log: "verbose" is no level"#),
        ("\nsite = ", "barn.toml: TOML parse error at line 2"),
        (&"#".repeat(2 << 20), "barn.toml: it is larger than"),
    ] {
        let error = load(text).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
    assert!(load("log = 'warn,headland_broker=debug'").is_ok());
}

#[test]
fn a_missing_file_and_a_bad_flag_are_named() {
    let missing = Settings::load(Some(Path::new("missing.toml")), &()).unwrap_err();
    assert!(missing.to_string().starts_with("missing.toml: cannot read the settings"));
    let flag = Settings::load(None, &json!({ "listen": "barn:x" })).unwrap_err();
    assert!(flag.to_string().starts_with("--listen: "), "{flag}");
}
