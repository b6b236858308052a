//! Times a stop for one vehicle while another floods, with the rate limits and without them.
//!
//! A report goes to a plain service, which handles its queue in order, and the stop comes back.
//!
//! `cargo run -p headland-broker --example flood`

#![allow(clippy::disallowed_methods, reason = "a measurement needs the clock")]

use std::error::Error;
use std::time::{Duration, Instant};

use headland_access::{Editor, Folder, Registry, Role};
use headland_broker::{Broker, Limits, Setup};
use headland_protocol::{Name, Site};
use rumqttc::{AsyncClient, Event, EventLoop, Incoming, MqttOptions, QoS};
use tokio::task::{JoinSet, spawn_blocking};
use tokio::time::{sleep, timeout};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const RUN: Duration = Duration::from_secs(5);
const BETWEEN_STOPS: Duration = Duration::from_millis(20);
/// What the service spends on each report.
const WORK: Duration = Duration::from_micros(50);
const GIVE_UP: Duration = Duration::from_secs(60);

#[tokio::main]
async fn main() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = Folder::new(scratch.path());
    Editor::open_or_begin(&folder)?.save()?;
    // The flood is to last, so the flooder is not thrown out.
    let limited = Limits { flood_timeout: GIVE_UP, ..Limits::default() };
    let mut unlimited = limited.clone();
    unlimited.allowances.vehicle = limited.allowances.service;
    unlimited.allowances.gateway = limited.allowances.service;

    let quiet = median_ms(&folder, limited.clone(), false).await?;
    println!("no flood: {quiet:.2} ms");
    for (name, limits) in [("with", limited), ("without", unlimited)] {
        match timeout(GIVE_UP, median_ms(&folder, limits, true)).await? {
            Ok(ms) => println!("flood, {name} limits: {ms:.2} ms, {:.1} times that", ms / quiet),
            Err(error) => println!("flood, {name} limits: {error}"),
        }
    }
    Ok(())
}

async fn median_ms(folder: &Folder, limits: Limits, has_flood: bool) -> Result<f64> {
    let (plain, users) = (Some(([127, 0, 0, 1], 0).into()), Some(Registry::open(folder)?));
    let broker = Broker::start(Setup { plain, tls: None, users, limits }).await?;
    let mut tasks = JoinSet::new();
    let recovery = Role::Service(Name::fixed("recovery"));
    tasks.spawn(answer(connect(&broker, recovery, "vehicle/+/telemetry").await?));
    let (t2, mut events) = connect(&broker, Role::vehicle("t2".parse()?), "vehicle/t2/#").await?;
    if has_flood {
        let (t1, mut events) = connect(&broker, Role::vehicle("t1".parse()?), "#").await?;
        tasks.spawn(async move {
            loop {
                events.poll().await?;
            }
        });
        tasks.spawn(async move {
            loop {
                t1.publish(topic("vehicle/t1/telemetry"), QoS::AtMostOnce, false, [0; 150]).await?;
            }
        });
    }
    let (start, mut delays) = (Instant::now(), Vec::new());
    while start.elapsed() < RUN {
        sleep(BETWEEN_STOPS).await;
        let sent = Instant::now();
        t2.publish(topic("vehicle/t2/telemetry"), QoS::AtMostOnce, false, "danger").await?;
        while !matches!(events.poll().await?, Event::Incoming(Incoming::Publish(_))) {}
        delays.push(sent.elapsed());
    }
    delays.sort_unstable();
    Ok(delays[delays.len() / 2].as_secs_f64() * 1000.0)
}

async fn answer((client, mut events): (AsyncClient, EventLoop)) -> Result<()> {
    loop {
        if let Event::Incoming(Incoming::Publish(report)) = events.poll().await? {
            spawn_blocking(|| std::thread::sleep(WORK)).await?;
            if report.payload == "danger" {
                client.try_publish(topic("vehicle/t2/command"), QoS::AtMostOnce, false, "stop")?;
            }
        }
    }
}

async fn connect(broker: &Broker, role: Role, filter: &str) -> Result<(AsyncClient, EventLoop)> {
    let login = broker.issue(Site::default(), role)?.ok_or("the broker has no users")?;
    let mut options = MqttOptions::new("", "127.0.0.1", broker.address().port());
    options.set_credentials(login.user, login.password.reveal());
    let (client, mut events) = AsyncClient::new(options, 100);
    events.network_options.set_tcp_nodelay(true);
    client.subscribe(topic(filter), QoS::AtMostOnce).await?;
    while !matches!(events.poll().await?, Event::Incoming(Incoming::SubAck(_))) {}
    Ok((client, events))
}

fn topic(within: &str) -> String {
    Site::default().path(within)
}
