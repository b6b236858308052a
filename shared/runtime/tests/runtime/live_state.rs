//! A live service's state file.

use std::fs;

use headland_protocol::{Filter, Message, Site};
use headland_runtime::{Running, Store};
use headland_service::Stored;

use crate::probe::*;
use crate::site::{LiveSite, soon, until};

const ORDERS: &[Filter] = &[Filter::Requests];

fn stored(store: &Store) -> String {
    Memo::from_text(&store.read(&id()).unwrap().unwrap()).unwrap().0
}

fn refusal(site: &LiveSite, store: &Store) -> String {
    let started = Running::start(site.diary.probe(&[]), &site.url, &Site::default(), Some(store));
    started.unwrap_err().to_string()
}

#[tokio::test]
async fn a_stop_delivers_and_saves_the_last_words_and_the_next_life_finds_them() {
    let (mut site, data) = (LiveSite::start().await, tempfile::tempdir().unwrap());
    let store = Store::new(data.path());
    let probe = site.probe(ORDERS, Some(&store)).await;
    site.publish(&note("prepare"));
    site.publish(&note("save a"));
    until(|| site.diary.has("saved")).await;
    assert_eq!(stored(&store), "a");
    assert_eq!(store.path(&id()), data.path().join("state").join("probe.json"));

    soon(probe.stop()).await;
    assert_eq!(stored(&store), "last words");
    assert!(
        site.hear("probe down").await.ends_with(&["last words", "probe down"].map(String::from))
    );
    let _probe = site.probe(ORDERS, Some(&store)).await;
    site.publish(&note("recall"));
    site.hear("last words").await;
}

#[tokio::test]
async fn a_stop_without_a_broker_still_saves() {
    let (mut site, data) = (LiveSite::start().await, tempfile::tempdir().unwrap());
    let store = Store::new(data.path());
    let probe = site.probe(ORDERS, Some(&store)).await;
    site.publish(&note("prepare"));
    until(|| site.diary.has("prepare")).await;
    site.cut();
    site.hear("probe down").await;
    soon(probe.stop()).await;
    assert_eq!(stored(&store), "last words");
}

#[tokio::test]
async fn a_failed_save_shows_in_the_health_holds_up_no_message_and_is_tried_again() {
    let (mut site, data) = (LiveSite::start().await, tempfile::tempdir().unwrap());
    let store = Store::new(data.path());
    let _probe = site.probe(ORDERS, Some(&store)).await;
    fs::create_dir(store.path(&id())).unwrap();
    site.publish(&note("save a"));
    let error = |message: &Message| match message {
        Message::Health(_, health) => Some(health.storage_error.clone().unwrap_or_default()),
        _ => None,
    };
    site.next(|it| error(it).is_some_and(|text| text.contains("probe.json: cannot save"))).await;
    site.publish(&note("save b"));
    site.publish(&note("say stop"));
    site.hear("stop").await;
    assert!(!site.diary.has("saved"));

    fs::remove_dir(store.path(&id())).unwrap();
    site.next(|it| error(it).is_some_and(|text| text.is_empty())).await;
    assert!(site.diary.has("saved"));
    until(|| stored(&store) == "b").await;
}

#[tokio::test]
async fn without_a_store_a_save_is_confirmed_all_the_same() {
    let mut site = LiveSite::start().await;
    let _probe = site.probe(ORDERS, None).await;
    site.publish(&note("save a"));
    until(|| site.diary.has("saved")).await;
    assert_eq!(site.diary.take(), ["connected", "save a", "saved"]);
}

#[tokio::test]
async fn a_damaged_or_newer_state_is_refused_by_name_and_left_as_it_is() {
    let (site, data) = (LiveSite::start().await, tempfile::tempdir().unwrap());
    let store = Store::new(data.path());
    fs::create_dir(data.path().join("state")).unwrap();
    let newer = br#"{"version":2,"state":"a"}"#;
    for (bytes, cause) in [(&b""[..], "damaged"), (b"\xff", "damaged"), (newer, "version 2")] {
        fs::write(store.path(&id()), bytes).unwrap();
        let error = refusal(&site, &store);
        assert!(["probe.json", cause, "--fresh"].iter().all(|it| error.contains(it)), "{error}");
        assert_eq!(fs::read(store.path(&id())).unwrap(), bytes);
    }
}

#[tokio::test]
async fn a_running_services_state_is_neither_shared_nor_cleared() {
    let (mut site, data) = (LiveSite::start().await, tempfile::tempdir().unwrap());
    let store = Store::new(data.path());
    store.forget(&id()).unwrap();
    let probe = site.probe(ORDERS, Some(&store)).await;
    site.publish(&note("save a"));
    until(|| site.diary.has("saved")).await;
    assert!(refusal(&site, &store).contains("probe.lock: another headland is running"));
    assert!(store.forget(&id()).is_err());
    assert_eq!(stored(&store), "a");

    soon(probe.stop()).await;
    let notes = data.path().join("state").join("notes.txt");
    fs::write(&notes, "mine").unwrap();
    let _up = store.lock("up").unwrap();
    store.forget(&id()).unwrap();
    assert_eq!(store.read(&id()).unwrap(), None);
    assert!(notes.exists() && store.lock("up").is_err());
}
