//! What may stand in `link`.

use headland_link::{Address, Protocol};

fn refusal(address: &str) -> String {
    address.parse::<Address>().unwrap_err().to_string()
}

#[test]
fn each_version_has_its_own_topics_unless_a_prefix_is_given() {
    let topic = |options: &str| {
        let address = format!("vda5050://127.0.0.1/Acme/r%201?origin=40.3,-3.5{options}");
        let Protocol::Vda5050(options) = address.parse::<Address>().unwrap().protocol else {
            panic!("{address} is of another protocol")
        };
        options.topic("order")
    };
    assert_eq!(topic(""), "uagv/v2/Acme/r 1/order");
    assert_eq!(topic("&version=3.0.0"), "vda5050/v3/Acme/r 1/order");
    assert_eq!(topic("&version=2.0&prefix=farm/2.0.0"), "farm/2.0.0/Acme/r 1/order");
}

#[test]
fn a_bad_address_is_refused_with_what_to_write() {
    for (address, cause) in [
        ("vda5050://127.0.0.1/acme/r1", "?origin=LAT,LON"),
        ("vda5050://127.0.0.1/acme?origin=40,3", "MANUFACTURER/SERIAL"),
        ("vda5050://127.0.0.1/acme/+?origin=40,3", "no + or #"),
        ("vda5050://127.0.0.1/acme/r1?origin=140,3", "must be LAT,LON"),
        ("vda5050://127.0.0.1/acme/r1?origin=NaN,3", "must be LAT,LON"),
        ("vda5050://127.0.0.1/acme/r1?origin=40,3&version=1.1", "unknown version"),
        ("vda5050://127.0.0.1/acme/r1?origin=40,3&prefix=uagv/#", "levels of a topic"),
        ("nmea+tcp://127.0.0.1:9?antenna_ahead=1", "did you mean \"antenna_ahead_m\""),
        ("nmea+tcp://127.0.0.1:9?antenna_left_m=80", "from -25 to 25"),
        ("gpsd://127.0.0.1/dev/ttyUSB0", "?device="),
    ] {
        assert!(refusal(address).contains(cause), "{address}: {}", refusal(address));
    }
}

#[test]
fn two_vehicles_share_a_gpsd_only_with_a_device_each() {
    let clash = |a: &str, b: &str| a.parse::<Address>().unwrap().clash(&b.parse().unwrap());
    assert!(clash("gpsd://?device=/dev/a", "gpsd://?device=/dev/b").is_none());
    assert!(clash("gpsd://?device=/dev/a", "gpsd://").is_some());
    assert!(clash("nmea+udp://127.0.0.1:9", "nmea+udp://127.0.0.1:9").is_some());
}
