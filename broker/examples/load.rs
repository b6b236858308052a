//! Times one gateway's telemetry on its way to five subscribers, all in this process.
//!
//! `cargo run -p headland-broker --example load -- [MESSAGES_PER_SECOND]`

#![allow(clippy::disallowed_methods, reason = "a measurement needs the clock")]

use std::error::Error;
use std::time::{Duration, Instant};

use bytes::Buf;
use headland_broker::{Broker, Limits};
use rumqttc::{AsyncClient, Event, EventLoop, Incoming, MqttOptions, QoS};
use tokio::task::JoinSet;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const MESSAGES: u32 = 100_000;
const VEHICLES: u32 = 2000;
const SUBSCRIBERS: u32 = 5;
const PAYLOAD_BYTES: usize = 150;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let rate: std::num::NonZeroU32 =
        std::env::args().nth(1).as_deref().unwrap_or("10000").parse()?;
    let broker = Broker::bind(([127, 0, 0, 1], 0).into(), Limits::default()).await?;
    let epoch = Instant::now();
    let mut subscribers = JoinSet::new();
    for n in 0..SUBSCRIBERS {
        let (client, mut events) = connect(&broker, &format!("subscriber-{n}"));
        client.subscribe("headland/v1/farm/vehicle/+/telemetry", QoS::AtMostOnce).await?;
        while !matches!(events.poll().await?, Event::Incoming(Incoming::SubAck(_))) {}
        subscribers.spawn(delays(client, events, epoch));
    }
    let (gateway, mut events) = connect(&broker, "gateway");
    tokio::spawn(async move { while events.poll().await.is_ok() {} });

    let start = Instant::now();
    for n in 0..MESSAGES {
        let due = start + Duration::from_secs(n.into()) / rate.get();
        if due > Instant::now() {
            tokio::time::sleep_until(due.into()).await;
        }
        let mut payload = epoch.elapsed().as_micros().to_be_bytes().to_vec();
        payload.resize(PAYLOAD_BYTES, 0);
        let topic = format!("headland/v1/farm/vehicle/{}/telemetry", n % VEHICLES);
        gateway.publish(topic, QoS::AtMostOnce, false, payload).await?;
    }
    let mut all_us = subscribers.join_all().await.into_iter().collect::<Result<Vec<_>>>()?.concat();
    let achieved = f64::from(MESSAGES) / start.elapsed().as_secs_f64();
    all_us.sort_unstable();
    let [median, worst] = [50, 99].map(|rank| all_us[all_us.len() * rank / 100] as f64 / 1000.0);
    println!(
        "{achieved:.0} messages a second; delay {median:.1} ms, 99th percentile {worst:.1} ms"
    );
    Ok(())
}

fn connect(broker: &Broker, id: &str) -> (AsyncClient, EventLoop) {
    let options = MqttOptions::new(id, "127.0.0.1", broker.address().port());
    let (client, mut events) = AsyncClient::new(options, 100);
    events.network_options.set_tcp_nodelay(true);
    (client, events)
}

/// Each message's delay in microseconds.
async fn delays(_client: AsyncClient, mut events: EventLoop, epoch: Instant) -> Result<Vec<u128>> {
    let mut delays_us = Vec::new();
    while delays_us.len() < MESSAGES as usize {
        if let Event::Incoming(Incoming::Publish(mut message)) = events.poll().await? {
            delays_us.push(epoch.elapsed().as_micros() - message.payload.try_get_u128()?);
        }
    }
    Ok(delays_us)
}
