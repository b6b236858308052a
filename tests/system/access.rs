//! Credentials and TLS, through the commands.

use crate::process::{Process, Shed};

const SET: &str = "--credentials headland-credentials";

fn tls_address(process: &Process) -> String {
    let line = process.line_with(&["mqtts://"]);
    line[line.find("mqtts://").unwrap()..].to_owned()
}

#[test]
fn an_address_beyond_loopback_is_refused_without_credentials_and_with_the_remedy() {
    let shed = Shed::new().with_lane();
    shed.run("credentials init --credentials own", 0);
    // An address that is kept for documentation, so not even a broken guard could listen on it.
    for command in [
        "broker --listen 203.0.113.1:1883",
        "up lane.toml --console 127.0.0.1:0 --listen 203.0.113.1:1883",
        "broker --listen off --listen-tls 203.0.113.1:1 --certificate own/server.crt \
         --key own/server.key",
    ] {
        let said = shed.run(command, 2).stderr;
        assert!(
            said.contains("without credentials") && said.contains("credentials init"),
            "{said}"
        );
    }
    for (flags, cause) in [
        ("--listen 127.0.0.1:0 --credentials typo", "typo holds no credentials"),
        ("--listen off", "give --listen-tls"),
        ("--listen off --listen-tls 127.0.0.1:0", "needs a certificate"),
        ("--listen off --listen-tls 127.0.0.1:0 --key own/server.key", "give both"),
    ] {
        assert!(shed.run(&format!("broker {flags}"), 2).stderr.contains(cause), "{flags}");
    }
}

#[test]
fn a_set_is_made_once_and_its_users_are_added_listed_and_removed() {
    let shed = Shed::new().with_lane();
    shed.write("own.toml", &shed.read("lane.toml").replace("'sim'", "'mqtt'"));
    let init = "credentials init --mission own.toml --vehicle t2 --out supervisor-speed=speed";
    shed.run(init, 0);
    let read = || ["headland-credentials/users.toml", "speed/password"].map(|it| shed.read(it));
    let before = read();
    assert!(shed.run(init, 0).stdout.contains(", 0 with a new password"));
    assert_eq!(read(), before);

    shed.run("credentials add gateway barn --vehicle t3,t4", 0);
    shed.run("credentials add operator ann --site north", 0);
    shed.run("credentials remove t2", 0);
    let list = shed.run("credentials list", 0).stdout;
    let rows =
        Vec::from_iter(list.lines().map(|it| Vec::from_iter(it.split_whitespace()).join(" ")));
    for row in [
        "t1 farm vehicle t1",
        "barn farm gateway for t3, t4",
        "north.ann north operator",
        "supervisor-speed farm service supervisor",
    ] {
        assert!(rows.iter().any(|it| it == row), "{list}");
    }
    assert!(!list.contains("t2") && !shed.path("headland-credentials/clients/t2").exists());
    for (line, cause) in [
        ("remove t2", "no user \"t2\""),
        ("add gateway shed", "--all"),
        ("add vehicle recovery", "exists already"),
        ("init --vehicle operator", "name of another user"),
        ("init --out recovry=x", "no service, vehicle or user"),
    ] {
        assert!(shed.run(&format!("credentials {line}"), 2).stderr.contains(cause), "{line}");
    }
}

#[test]
fn up_needs_no_stored_password_and_serves_tls_to_those_who_have_one() {
    let shed = Shed::new().with_lane();
    shed.run("credentials init", 0);
    std::fs::rename(shed.path("headland-credentials/clients"), shed.path("away")).unwrap();
    let settings = "credentials = 'headland-credentials'\nlisten_tls = '127.0.0.1:0'";
    shed.write("station.toml", settings);
    shed.write("operator.toml", "credentials = 'away/operator'");
    shed.write("observer.toml", "credentials = 'away/observer'");
    let up = shed.start("up lane.toml --config station.toml --listen off --console 127.0.0.1:0");
    let broker = format!("--broker {}", tls_address(&up));
    let watch = shed.start(&format!("watch {broker} --credentials away/observer"));
    watch.line_with(&["t1/unit"]);
    shed.run(&format!("send start {broker} --config operator.toml"), 0);
    watch.line_with(&["t1/telemetry", "\"moving\""]);
    let refused = shed.run(&format!("send stop {broker} --config observer.toml"), 2);
    assert!(refused.stderr.contains("not acknowledged"), "{}", refused.stderr);

    let trusting = format!("{broker} --ca away/observer/ca.crt");
    for (flags, remedy) in [
        (broker.clone(), "give --ca"),
        (trusting.clone(), "it wants a login"),
        (trusting.replace("//", "//operator:hunter2@"), "wrong user, password or role"),
        (format!("{broker} --credentials away/observer --site north"), "of this site"),
    ] {
        let said = shed.run(&format!("watch {flags}"), 2).stderr;
        assert!(said.contains(remedy) && !said.contains("hunter2"), "{said}");
    }
}

#[test]
fn against_an_outside_broker_each_service_finds_its_own_login() {
    let shed = Shed::new().with_lane();
    shed.run("credentials init --out collision=volume", 0);
    shed.write("station.toml", "credentials = 'headland-credentials'");
    shed.write("collision.toml", "credentials = 'volume'");
    let alone = shed.start(&format!("broker {SET} --listen off --listen-tls 127.0.0.1:0"));
    let broker = format!("--broker {}", tls_address(&alone));
    let lacking = shed.run(&format!("service collision {broker} --config station.toml"), 2);
    assert!(lacking.stderr.contains("no login for collision"), "{}", lacking.stderr);

    let watch = shed.start(&format!("watch {broker} {SET}"));
    let up = "up lane.toml --start --without collision --console 127.0.0.1:0 --config station.toml";
    let _up = shed.start(&format!("{up} {broker}"));
    let _collision = shed.start(&format!("service collision {broker} --config collision.toml"));
    watch.line_with(&["t1/command", "\"go\""]);
    shed.run("credentials remove collision", 0);
    watch.line_with(&["t1/command", "\"pause\""]);
}
