//! A plain client.

use headland_protocol::Site;
use headland_runtime::{Client, Error};
use tokio::net::TcpListener;

use crate::probe::*;
use crate::site::{LiveSite, soon};

#[tokio::test]
async fn a_close_returns_once_the_broker_has_everything() {
    let mut site = LiveSite::start().await;
    let client = Client::connect(&site.url, Vec::new()).await.unwrap();
    let sent: Vec<_> = (0..500).map(|n| n.to_string()).collect();
    sent.iter().for_each(|text| client.publish(&Site::default(), &note(text)));
    client.close().await.unwrap();
    site.cut();
    assert_eq!(site.hear("499").await, sent);
}

#[tokio::test]
async fn a_client_reconnects_and_owns_up_to_what_it_could_not_send() {
    let mut site = LiveSite::start().await;
    let filter = Site::default().path("vehicle/#");
    let mut client = Client::connect(&site.url, vec![filter]).await.unwrap();
    site.cut();
    client.publish(&Site::default(), &note("stale"));
    site.publish(&route("t1", 2));
    assert_eq!(site.hear("t1").await, ["t1"]);
    site.mend();
    assert!(soon(client.recv()).await.retained);
    client.publish(&Site::default(), &note("fresh"));
    assert!(matches!(client.close().await, Err(Error::Unacknowledged { .. })));
    assert_eq!(site.hear("fresh").await, ["fresh"]);
}

#[tokio::test]
async fn a_port_that_does_not_answer_is_an_error_that_names_it() {
    let mute = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = mute.local_addr().unwrap().into();
    let error = soon(Client::connect(&url, Vec::new())).await.unwrap_err();
    assert_eq!(error.to_string(), format!("cannot reach the broker at {url}: it does not answer"));
}

#[tokio::test]
async fn a_bad_filter_is_an_error_that_names_it() {
    let site = LiveSite::start().await;
    for filter in ["a/#/b", "a+", ""] {
        let error = Client::connect(&site.url, vec![filter.to_owned()]).await.unwrap_err();
        assert!(matches!(error, Error::Filter(named) if named == filter));
    }
}
