//! Where settings come from, and what a mistake in them is told.

use std::path::Path;
use std::process::Command;

use headland_access::{Editor, Folder, Role};
use headland_protocol::Site;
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
        "data": "headland-data", "configs": null, "log": "warn", "listen_tls": null,
        "credentials": null, "user": null, "password": null, "password_file": null, "ca": null,
        "certificate": null, "key": null, "webhook": null, "rotate": "256 MB",
        "retention": "forever",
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

#[test]
fn a_password_is_repeated_in_no_error_and_no_dump() {
    for text in ["password = 7654321", "password = '7654321", "broker = mqtt://me:7654321@barn"] {
        let error = load(text).unwrap_err();
        assert!(error.contains("barn.toml") && !error.contains("7654321"), "{error}");
    }
    let settings = load("password = '7654321'\nbroker = 'mqtt://me:7654321@barn'").unwrap();
    let dump = format!("{settings:?} {}", serde_json::to_value(&settings).unwrap());
    assert!(!dump.contains("7654321"), "{dump}");
}

#[test]
fn a_named_user_comes_before_a_folder_s_own_and_that_before_the_usual_ones() {
    let scratch = tempfile::tempdir().unwrap();
    let (set, north) = (scratch.path().display(), serde_json::from_value(json!("north")).unwrap());
    let mut editor = Editor::open_or_begin(&Folder::new(scratch.path())).unwrap();
    editor.certify(&[]).unwrap();
    for (site, name) in [(&Site::default(), "ann"), (&Site::default(), "bob"), (&north, "ann")] {
        editor.ensure(site, &name.parse().unwrap(), Role::Operator, &[]).unwrap();
    }
    editor.save().unwrap();
    let user = |address: &str, text: &str| {
        let settings = load(&text.replace("SET", &set.to_string())).unwrap();
        let url = settings.way_in(address.parse().unwrap(), &["nobody", "ann", "bob"]);
        url.map_or_else(|error| error.to_string(), |url| url.user().unwrap_or("none").to_owned())
    };
    for (address, text, expected) in [
        ("mqtt://barn", "", "none"),
        ("mqtts://barn", "credentials = 'SET'", "ann"),
        ("mqtt://barn", "credentials = 'SET'\nsite = 'north'", "north.ann"),
        ("mqtt://barn", "credentials = 'SET/clients/bob'", "bob"),
        ("mqtt://barn", "credentials = 'SET'\nuser = 'bob'", "bob"),
        ("mqtt://bob@barn", "credentials = 'SET'\nuser = 'ann'", "bob"),
        ("mqtt://cy:pw@barn", "credentials = 'SET'\nuser = 'ann'", "cy"),
        ("mqtt://barn", "user = 'cy'\npassword_file = 'SET/clients/bob/password'", "cy"),
    ] {
        assert_eq!(user(address, text), expected, "{text}");
    }
    for (text, cause) in [
        ("credentials = 'SET/clients/bob'\nuser = 'ann'", "\"ann\" has no password"),
        ("credentials = 'SET/typo'", "no such credentials folder"),
        ("password = 'x'", "needs a user"),
        ("user = 'a'\npassword = 'x'\npassword_file = 'y'", "only one"),
        ("ca = 'SET/users.toml'", "users.toml: it holds no certificate"),
    ] {
        assert!(user("mqtts://barn", text).contains(cause), "{text}");
    }
}
