//! Other sites' pages, and other computers.

use std::net::TcpListener;

use serde_json::json;

use super::{Page, UP};
use crate::process::Shed;

#[test]
fn another_site_can_neither_act_nor_read_on_loopback() {
    let shed = Shed::new().with_lane();
    let up = shed.start(UP);
    let page = Page::of(&up);
    page.wait_for("/mission/vehicles/0/state", "ready");
    let port = page.address.rsplit(':').next().unwrap();
    let pause = json!({ "action": "pause" });
    // These names stand only in headers. Every connection goes to the console itself.
    for (stranger, cause) in [
        (page.with("origin", "https://other.test"), "its own page"),
        (page.with("origin", "http://127.0.0.1"), "its own page"),
        (page.with("origin", "null"), "its own page"),
        (page.with("sec-fetch-site", "cross-site"), "its own page"),
        (page.with("sec-fetch-site", "same-site"), "its own page"),
        (page.under(&format!("rebound.test:{port}")), "only as localhost"),
        (page.under(&format!("127.0.0.1.rebound.test:{port}")), "only as localhost"),
        (page.under(&format!("localhost.rebound.test:{port}")), "only as localhost"),
    ] {
        stranger.post("request", &pause).is_refused(403, cause);
        stranger.get("live/frame").is_refused(403, cause);
        let preflight = stranger.exchange("OPTIONS", "/api/request", b"");
        assert!(preflight.status == 403 && !preflight.head.contains("access-control"));
    }
    for form in ["text/plain", "application/x-www-form-urlencoded", "text/plain; application/json"]
    {
        page.with("content-type", form).post("request", &pause).is_refused(403, "content type");
    }
    // Requests keep their order, so once this one is through, any earlier one would be too.
    let frame = page.under(&format!("localhost:{port}")).obeyed(json!({ "action": "stop" }));
    assert_eq!(frame["requests"].as_array().unwrap().len(), 1);

    let linked_to = page.with("sec-fetch-site", "cross-site").exchange("GET", "/", b"");
    assert_eq!(linked_to.status, 200);
    assert!(
        linked_to.header("content-security-policy").unwrap().contains("frame-ancestors 'none'")
    );
    assert_eq!(page.exchange("GET", "/../Cargo.toml", b"").status, 404);
}

#[test]
fn beyond_loopback_there_is_no_console_without_credentials() {
    let shed = Shed::new().with_lane();
    // The test holds this port, so not even a broken guard could listen on it.
    let held = TcpListener::bind("127.0.0.1:0").unwrap();
    let own = held.local_addr().unwrap();
    for (command, remedy) in [
        ("up lane.toml --listen 127.0.0.1:0".into(), "headland credentials"),
        (format!("service console --broker mqtt://{own}"), "headland credentials"),
        ("demo --listen 127.0.0.1:0".into(), "--export"),
    ] {
        let said = shed.run(&format!("{command} --console 0.0.0.0:{}", own.port()), 2).stderr;
        assert!(said.contains("login") && said.contains(remedy), "{said}");
    }
}
