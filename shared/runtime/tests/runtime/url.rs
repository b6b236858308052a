//! Brokers' addresses.

use std::net::SocketAddr;

use headland_access::Login;
use headland_runtime::BrokerUrl;

#[test]
fn an_address_is_read_and_written_back_in_full() {
    for (text, full) in [
        ("mqtt://barn.local", "mqtt://barn.local:1883"),
        ("MQTT://127.0.0.1:1884/", "mqtt://127.0.0.1:1884"),
        ("mqtts://barn", "mqtts://barn:8883"),
        ("ssl://[::1]:7", "mqtts://[::1]:7"),
        ("mqtt://[::1]", "mqtt://[::1]:1883"),
        ("mqtt://[::1]:65535", "mqtt://[::1]:65535"),
    ] {
        let url: BrokerUrl = text.parse().unwrap();
        assert_eq!(serde_json::to_value(&url).unwrap(), full);
        assert_eq!(serde_json::from_value::<BrokerUrl>(full.into()).unwrap(), url);
    }
}

#[test]
fn a_bad_address_is_told_what_is_wrong_and_its_password_is_not_repeated() {
    for (text, cause) in [
        ("barn:1883", "does not start with mqtt://"),
        ("http://barn", "does not start with mqtt://"),
        ("mqtt://", "host is missing"),
        ("mqtt://:1883", "host is missing"),
        ("mqtt://barn:", "port is not"),
        ("mqtt://barn:65536", "port is not"),
        ("mqtt://barn:0", "port 0"),
        ("mqtt://::1", "needs brackets"),
        ("mqtt://[barn]", "no IPv6"),
        ("mqtt://old barn", "neither a name"),
        ("mqtt://barn/farm", "nothing may follow"),
        ("mqtt://:secret@barn", "name is missing"),
        ("mqtt://me:secret%@barn", "not an escape"),
        ("mqtt://me:secret%é@barn", "not an escape"),
        ("mqtt://me:secret@barn:x", "port is not"),
        ("mqtt://me:secret", "port is not"),
        ("me:secret@barn", "does not start"),
    ] {
        let error = text.parse::<BrokerUrl>().unwrap_err().to_string();
        assert!(error.contains(cause) && !error.contains("secret"), "{error}");
    }
}

#[test]
fn a_login_is_unescaped_and_its_password_is_shown_nowhere() {
    let url: BrokerUrl = "mqtts://m%C3%A9:secret%40:/@x@barn".parse().unwrap();
    let login = Login { user: "mé".into(), password: "secret@:/@x".to_owned().into() };
    assert_eq!(url, "mqtts://barn".parse::<BrokerUrl>().unwrap().with_login(login));
    let shown = format!("{url} {url:?} {}", serde_json::to_value(&url).unwrap());
    assert!(!shown.contains("secret"), "{shown}");
}

#[test]
fn a_broker_on_all_addresses_is_reached_over_loopback() {
    for (address, url) in [
        ("0.0.0.0:7", "mqtt://127.0.0.1:7"),
        ("[::]:7", "mqtt://[::1]:7"),
        ("127.0.0.2:7", "mqtt://127.0.0.2:7"),
    ] {
        assert_eq!(BrokerUrl::from(address.parse::<SocketAddr>().unwrap()).to_string(), url);
    }
}
