//! Who gets in, and for how long.

use headland_access::Role;
use headland_broker::Limits;
use headland_protocol::Site;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::client::Client;
use crate::packet::*;
use crate::station::{Station, farm};
use crate::stock::Stock;
use crate::{limits, soon, start};

const NOT_AUTHORIZED: u8 = 0x87;

#[tokio::test]
async fn a_missing_login_a_wrong_password_and_a_stranger_are_refused() {
    let station = Station::start().await;
    let [user, password] = station.login("t1");
    for (version, no_login, wrong) in [(V311, 5, 4), (V5, NOT_AUTHORIZED, 0x86)] {
        let with = |login| Connect { login, ..Connect::new(version, "") };
        assert_eq!(station.knock(&with(None)).await, no_login);
        for login in [[&user, ""], ["t2", &password], ["stranger", &password], ["", &password]] {
            assert_eq!(station.knock(&with(Some(login.map(String::from)))).await, wrong);
        }
        assert_eq!(station.knock(&station.connect(version, "t1")).await, 0);
    }
}

#[tokio::test]
async fn an_mqtt_5_client_is_told_of_a_forbidden_message_and_stays_connected() {
    let station = Station::start().await;
    let mut client = station.client(V5, "observer").await;
    for (qos, receipt) in [(1, PUBACK), (2, PUBREC)] {
        client.send(&message(&farm("operator/request"), "x").qos(qos).bytes(V5, 7)).await;
        assert_eq!(client.expect(receipt).await[..3], [0, 7, NOT_AUTHORIZED]);
    }
}

#[tokio::test]
async fn a_client_id_takes_the_place_of_the_same_user_only() {
    let station = Station::start().await;
    let named = |user| Connect { id: "same".into(), ..station.connect(V5, user) };
    let mut recovery = Client::connect(&station.broker, &named("recovery")).await;
    let first = Client::connect(&station.broker, &named("t1")).await;
    let _second = Client::connect(&station.broker, &named("t1")).await;
    assert_eq!(first.closed().await, Some(0x8e));
    assert_eq!(recovery.subscribe(&["#"], 0).await, [0]);
}

#[tokio::test]
async fn users_come_and_go_while_it_runs_and_a_removed_one_has_no_last_word() {
    let station = Station::start().await;
    let mut witness = station.client(V5, "observer").await;
    witness.subscribe(&["#"], 0).await;
    let will = Some(message(&farm("vehicle/t1/fault"), "will"));
    let (t1, t2) = (Connect { will, ..station.connect(V5, "t1") }, station.connect(V5, "t2"));
    let removed = Client::connect(&station.broker, &t1).await;
    let renewed = Client::connect(&station.broker, &t2).await;
    station.edit(|editor| {
        editor.remove("t1").unwrap();
        editor.renew("t2", &[]).unwrap();
    });
    assert_eq!([removed.closed().await, renewed.closed().await], [Some(NOT_AUTHORIZED); 2]);
    assert_eq!([station.knock(&t1).await, station.knock(&t2).await], [0x86; 2]);
    station.client(V5, "t2").await;

    let (name, role) = ("t3".parse().unwrap(), Role::vehicle("t3".parse().unwrap()));
    station.edit(|editor| _ = editor.ensure(&Site::default(), &name, role, &[]).unwrap());
    let report = message(&farm("vehicle/t3/telemetry"), "x");
    station.client(V5, "t3").await.publish(&report).await;
    assert_eq!(witness.receive().await, report);
}

#[tokio::test]
async fn a_login_for_its_own_process_has_the_rights_of_its_role() {
    let station = Station::start().await;
    let login = station.broker.issue(Site::default(), Role::Observer).unwrap().unwrap();
    let with = |password: &str| Connect {
        login: Some([login.user.clone(), password.to_owned()]),
        ..Connect::new(V5, "")
    };
    assert_eq!(station.knock(&with("guess")).await, 0x86);
    let mut client = Client::connect(&station.broker, &with(login.password.reveal())).await;
    let filters = [farm("#"), "headland/v1/north/#".into()];
    assert_eq!(client.subscribe(&filters, 0).await, [0, NOT_AUTHORIZED]);
}

#[tokio::test]
async fn guesses_at_a_stretched_password_keep_no_other_user_waiting() {
    let station = Station::start().await;
    let chosen = "a long and chosen one".to_owned().into();
    station.edit(|editor| editor.set_password("operator", &chosen).unwrap());
    let guess =
        Connect { login: Some(["operator", "x"].map(String::from)), ..Connect::new(V5, "") };
    let mut guessers = Vec::new();
    for _ in 0..200 {
        let mut socket = TcpStream::connect(station.broker.address()).await.unwrap();
        socket.write_all(&guess.bytes()).await.unwrap();
        guessers.push(socket);
    }
    station.client(V5, "recovery").await.subscribe(&["#"], 0).await;
    let answered = guessers.iter().filter(|it| it.try_read(&mut [0]).is_ok()).count();
    assert!(answered < 100, "{answered} guesses came first");
}

#[tokio::test]
async fn stalled_tls_handshakes_block_nobody_and_give_way() {
    let station = Station::with(Limits { handshakes: 8, ..limits() }).await;
    let mut stalled = Vec::new();
    for _ in 0..8 {
        let mut socket = TcpStream::connect(station.broker.tls_address().unwrap()).await.unwrap();
        socket.write_all(b"\x16\x03\x01\x02\x00\x01").await.unwrap();
        stalled.push(socket);
    }
    assert!(Stock::new(&station, "t1").await.subscribe("#").await);
    assert!(!matches!(soon(stalled[0].read(&mut [0])).await, Ok(1..)));
}

#[tokio::test]
async fn without_credentials_any_login_will_do_but_no_order_is_retained() {
    let broker = start().await;
    let login = Some(["any", "thing"].map(String::from));
    let mut client = Client::connect(&broker, &Connect { login, ..Connect::new(V311, "") }).await;
    let kept = |topic| message(&farm(topic), "x").retained();
    let all = ["vehicle/t1/command", "operator/request", "operator/offer", "vehicle/t1/telemetry"];
    client.publish_all(all.map(kept)).await;
    let mut late = Client::subscribed(&broker, V311, "#", 0).await;
    assert_eq!(late.drain().await, [kept("vehicle/t1/telemetry")]);
}
