//! What the operator hears in a noisy hour, and what they can do about it from a terminal.
//!
//! `cargo test --test system noisy -- --nocapture` prints raw alarms against notices.
//! `NOISY_SEEDS=4001..4031` runs those seeds instead.

use std::io::{BufRead, BufReader, Read, Write};
use std::sync::mpsc::channel;

use headland::{Journal, Rehearsal, Station, Tables};
use headland_protocol::*;
use headland_service::{Instant, Random, seconds};
use rand::{RngExt, SeedableRng};

use crate::farm::*;
use crate::process::Shed;

const HOUR_S: f64 = 3600.0;

const EMPTY_TANK: &str = "the main tank is nearly empty";

/// Three work from south to north and three from west to east, over the same ground.
fn six_tractors() -> Vec<Entrant> {
    let one = |number: usize| {
        let corners = (0..18).map(|corner| {
            let along = if matches!(corner % 4, 0 | 3) { -30.0 } else { 430.0 };
            let across = (number % 3 * 135 + corner / 2 * 14) as f64;
            if number < 3 { (across, along) } else { (along, across) }
        });
        at_speed(&format!("t{}", number + 1), &Vec::from_iter(corners), 1.15)
    };
    (0..6).map(one).collect()
}

/// Blips that heal by themselves, on every tractor: half last under 3 s, and 1 in 50 over 15 s.
fn noise(random: &mut Random) -> Vec<ScriptedFault> {
    let kinds = [
        (120.0, Mishap::Silence),
        (150.0, Mishap::Fix { fix: Fix::RtkFloat, jump_m: 0.2 }),
        (100.0, Mishap::Speed { by_kmh: -1.6 }),
        (200.0, Mishap::Drift { right_m: 0.6 }),
        (200.0, Mishap::Nozzle { sections: vec![9], stuck_at: 0 }),
        (400.0, Mishap::SensorSilence { sensor: Sensor::Gnss }),
        (600.0, Mishap::OnBoard { code: "main-flow-unadjustable".into() }),
    ];
    let mut blips = Vec::new();
    for vehicle in (1..=6).map(|number| format!("t{number}")) {
        for (every_s, mishap) in &kinds {
            let mut wait_s = |mean_s: f64| -mean_s * random.random_range(1e-9..1.0_f64).ln();
            let mut at_s = 5.0 + wait_s(*every_s);
            while at_s < HOUR_S {
                let for_s = 0.5 + wait_s(3.7);
                blips.push(fault(&vehicle, at_s, Some(for_s), mishap.clone()));
                at_s += for_s + wait_s(*every_s);
            }
        }
    }
    blips
}

/// Five of eight kinds, on five tractors, at any time, for one to ten minutes; each with words
/// that tell of it. Most raise the very alarms that the noise does.
fn real_faults(random: &mut Random) -> Vec<(ScriptedFault, &'static str)> {
    let on_board = |code: &str| Mishap::OnBoard { code: code.into() };
    let mut kinds = vec![
        (Mishap::Silence, "has been silent"),
        (Mishap::Fix { fix: Fix::RtkFloat, jump_m: 0.2 }, "knows its position to"),
        (Mishap::Speed { by_kmh: -1.6 }, "but should make"),
        (Mishap::Stall, "but should make"),
        (Mishap::Drift { right_m: 0.6 }, "from its route"),
        (Mishap::Nozzle { sections: vec![2], stuck_at: 0 }, "section"),
        (on_board("main-tank-critical"), EMPTY_TANK),
        (on_board("ram-storage"), "memory is nearly full"),
    ];
    let mut vehicles = Vec::from_iter(1..=6);
    let mut one = |_| {
        let (mishap, words) = kinds.swap_remove(random.random_range(0..kinds.len()));
        let vehicle = vehicles.swap_remove(random.random_range(0..vehicles.len()));
        let (at_s, for_s) = (random.random_range(60.0..3000.0), random.random_range(60.0..600.0));
        (fault(&format!("t{vehicle}"), at_s, Some(for_s), mishap), words)
    };
    (0..5).map(&mut one).collect()
}

/// Nobody acknowledges anything, and every message on `notification` counts. Says what failed.
fn noisy_hour(seed: u64) -> Option<String> {
    let random = &mut Random::seed_from_u64(seed);
    let real = real_faults(random);
    let script = noise(random).into_iter().chain(real.iter().map(|(fault, _)| fault.clone()));
    let planned = plan(six_tractors(), script.collect()).unwrap();
    let station = Station::new(Site::default(), Tables::load(None).unwrap(), Some(planned));
    let mut rehearsal =
        Rehearsal::new(Station { start: true, ..station }, seed, Instant::ZERO).unwrap();
    let (mut journal, mut notices, mut changes) = (Journal::default(), Vec::new(), Vec::new());
    rehearsal.advance(seconds(HOUR_S), &mut |now, message| match message {
        Message::Notification(notice) => notices.push((now.since_s(Instant::ZERO), notice.clone())),
        _ => {
            changes.extend(journal.hear(message).map(|it| (now.since_s(Instant::ZERO), it.clone())))
        }
    });

    let within = |from_s: f64| {
        notices.iter().filter(move |(at_s, _)| (from_s..=from_s + 600.0).contains(at_s))
    };
    let peak = notices.iter().map(|(at_s, _)| within(*at_s).count()).max().unwrap();
    let heard_after_s = |(fault, words): &(ScriptedFault, &str)| {
        let tells = |part: &str| part.contains(words) && part.contains(fault.vehicle.as_str());
        let is_of_it = |it: &Notification| it.active && it.text.split("; ").any(tells);
        let first = within(fault.at_s).find(|(_, notice)| is_of_it(notice));
        first.map(|(at_s, _)| (at_s - fault.at_s).round()).filter(|it| Some(*it) <= fault.for_s)
    };
    let delays_s: Vec<_> = real.iter().map(heard_after_s).collect();
    let (raw, count): (u64, _) = (journal.raised().values().sum(), notices.len());
    // A critical fault has nowhere to escalate to.
    let lasting = real.iter().filter(|(it, words)| it.for_s > Some(330.0) && *words != EMPTY_TANK);
    let escalated_after_s = Vec::from_iter(lasting.map(|(fault, _)| {
        let is_of_it = |it: &Notification| it.escalated && it.vehicles.contains(&fault.vehicle);
        let first = within(fault.at_s).find(|(_, notice)| is_of_it(notice));
        first.map(|(at_s, _)| (at_s - fault.at_s).round())
    }));
    println!(
        "seed {seed}: {raw} raw alarms, {count} notices, at most {peak} in ten minutes; \
         faults heard after {:?} s, and escalated after {escalated_after_s:?} s",
        Vec::from_iter(delays_s.iter().flatten())
    );
    let told = Vec::from_iter(
        notices.iter().map(|(at_s, it)| format!("{at_s:.0} {} {}", it.active, it.text)),
    );
    for ((fault, _), _) in real.iter().zip(&delays_s).filter(|(_, delay_s)| delay_s.is_none()) {
        println!("not heard: {fault:?}, with these alarms:");
        let during_s = fault.at_s - 60.0..fault.at_s + fault.for_s.unwrap();
        let own = changes.iter().filter(|(_, alarm)| alarm.vehicles.contains(&fault.vehicle));
        for (at_s, alarm) in own.filter(|(at_s, _)| during_s.contains(at_s)) {
            println!("  {at_s:.0} {} {}", alarm.active, alarm.text);
        }
    }
    assert!(journal.faults().values().sum::<u64>() > 400, "the hour is not noisy");
    (peak > 10 || delays_s.contains(&None)).then(|| format!("seed {seed}: {real:?} {told:#?}"))
}

#[test]
fn in_a_noisy_hour_all_five_faults_are_heard_in_at_most_ten_notices_in_ten_minutes() {
    // Hard hours: two vehicles keep coming close; a storm of blips; a fault right behind a blip.
    let seeds = std::env::var("NOISY_SEEDS").map_or(vec![1011, 1020, 2018], |range| {
        let (first, end) = range.split_once("..").unwrap();
        Vec::from_iter(first.parse().unwrap()..end.parse().unwrap())
    });
    let failures = Vec::from_iter(seeds.into_iter().flat_map(noisy_hour));
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn two_faults_that_flap_on_the_vehicles_for_thirty_seconds_give_at_most_six_notices() {
    let float = Mishap::Fix { fix: Fix::RtkFloat, jump_m: 0.2 };
    let blocked = Mishap::OnBoard { code: "herbicide-line-blocked".into() };
    let pairs = [
        [float.clone(), Mishap::Silence],
        [Mishap::Speed { by_kmh: -2.0 }, Mishap::Nozzle { sections: vec![2], stuck_at: 0 }],
        [blocked, float],
    ];
    for (pair, half_s) in pairs.iter().flat_map(|it| [1.5, 2.5, 3.75, 5.0].map(|half| (it, half))) {
        let flaps = (0..(15.0 / half_s) as u32).flat_map(|flap| {
            let at_s = 10.0 + 2.0 * half_s * f64::from(flap);
            let causes = ["t1", "t2"].into_iter().zip(pair.clone());
            causes.map(move |(vehicle, mishap)| fault(vehicle, at_s, Some(half_s), mishap))
        });
        let lane = |id, y| tractor(id, &[(0.0, y), (400.0, y)]);
        let mut farm = Farm::with_faults(vec![lane("t1", 0.0), lane("t2", 50.0)], flaps.collect());
        farm.run(100.0);
        let (raw, told) = (farm.faults().values().sum::<usize>(), farm.notifications(0.0));
        println!("{pair:?} every {} s: {raw} raw alarms, {} notices", 2.0 * half_s, told.len());
        assert!(raw > 0 && told.len() <= 6, "{told:#?}");
    }
}

#[test]
fn a_terminal_shelves_unshelves_and_acknowledges_a_notice_but_shelves_no_safety_alarm() {
    let shed = Shed::new().with_lane();
    let fault = |code| {
        format!("[[faults]]\nvehicle = 't1'\nkind = 'on-board'\ncode = '{code}'\nat_s = 0\n")
    };
    let faults = fault("ram-storage") + &fault("cpu-temperature");
    shed.write("lane.toml", &(shed.read("lane.toml") + &faults));
    let up = shed.start("up lane.toml --start --listen 127.0.0.1:0 --console 127.0.0.1:0");
    let broker = up.broker();
    up.line_with(&["[ram-storage]"]);
    let send = |line: &str, status| shed.run(&format!("send {line} --broker {broker}"), status);

    let refused = send("shelve --notice cpu-temperature", 2).stderr;
    assert!(refused.contains("a safety alarm cannot be shelved"), "{refused}");
    assert!(send("shelve t1 --for 2h", 0).stdout.contains("shelved for 120 min [ram-storage]"));
    let board = send("unshelve", 0).stdout;
    let line = board.lines().find(|line| line.contains("warning [ram-storage]")).unwrap();
    let board = send(&format!("acknowledge --notice {}", &line[..8]), 0).stdout;
    assert!(board.contains("acknowledged [ram-storage]") && board.contains("critical [cpu-"));
    assert!(send("set-policy urgent --by Ana", 0).stdout.starts_with("policy urgent\n"));
    assert!(send("set-policy calm", 2).stderr.contains("there are normal, busy"));
    assert!(send("shelve --for 30", 2).stderr.contains("such as 20min"));
    assert!(send("take-over t1", 0).stdout.starts_with("t1: "));
}

#[cfg(unix)]
#[test]
fn a_request_goes_with_a_login_and_is_recorded_under_its_name() {
    let shed = Shed::new().with_lane();
    shed.run("credentials init --credentials set", 0);
    shed.run("credentials add operator ann --credentials set", 0);
    shed.write("headland.toml", "credentials = 'set'");
    let up = shed.start("up lane.toml --listen 127.0.0.1:0 --console 127.0.0.1:0 --data d");
    let broker = up.broker();
    shed.write("headland.toml", "");
    shed.run(&format!("send pause --broker {broker}"), 2);
    shed.run(&format!("send set-policy quiet --broker {broker} --credentials set --user ann"), 0);
    assert_eq!(up.interrupt(), 1);
    shed.run("report d --out record.csv", 0);
    let record = shed.read("record.csv");
    assert!(record.lines().any(|it| it.contains(",set-policy,") && it.contains(",ann,quiet")));
}

/// Takes the next post, answers it, and returns the code of its notice.
#[allow(clippy::disallowed_types, reason = "the test is the webhook's server")]
fn serve(server: &std::net::TcpListener, status: &str) -> String {
    let mut stream = BufReader::new(server.accept().unwrap().0);
    let head = stream.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
    let length = head.filter_map(|it| it.strip_prefix("content-length: ")?.parse().ok()).last();
    let body: serde_json::Value =
        serde_json::from_reader(stream.by_ref().take(length.unwrap())).unwrap();
    write!(stream.get_mut(), "HTTP/1.1 {status}\r\ncontent-length: 0\r\n\r\n").unwrap();
    body["notice"]["code"].as_str().unwrap().to_owned()
}

#[test]
fn a_notice_reaches_a_webhook_that_fails_at_first_even_when_the_station_is_killed_meanwhile() {
    #[allow(clippy::disallowed_types, reason = "the test is the webhook's server")]
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let shed = Shed::new().with_lane();
    let fault = "[[faults]]\nvehicle = 't1'\nkind = 'on-board'\ncode = 'ram-storage'\n";
    shed.write("lane.toml", &(shed.read("lane.toml") + fault));
    let url = format!("http://{}/hook", server.local_addr().unwrap());
    shed.write("headland.toml", &format!("webhook = '{url}'"));
    let (answer, answers) = channel();
    let (post, posts) = channel();
    std::thread::spawn(move || answers.iter().try_for_each(|it| post.send(serve(&server, it))));
    let next_post = |status| {
        answer.send(status).unwrap();
        posts.recv_timeout(seconds(120.0)).unwrap()
    };

    let line = "up lane.toml --start --listen 127.0.0.1:0 --console 127.0.0.1:0 --data d";
    let up = shed.start(line);
    // On a loaded machine, other notices may come first.
    let code = next_post("503 Service Unavailable");
    for _ in 0..2 {
        assert_eq!(next_post("500 Internal Server Error"), code);
    }
    up.line_with(&["notices do not reach the webhook", "500"]);
    shed.wait_for("d/state/webhook.json", "ram-storage");
    drop(up);
    // With no notifier, only the webhook's own queue can bring it.
    let _up = shed.start(&format!("{line} --without notifier"));
    while next_post("204 No Content") != "ram-storage" {}
}

#[test]
fn a_bad_setting_is_refused_by_name_and_the_webhook_s_secret_is_not_repeated() {
    let shed = Shed::new();
    for (service, setting, words) in [
        ("webhook", "webhook = 'hooks/s3cret'", "the setting webhook is refused"),
        ("logger", "rotate = '256'", "the setting rotate is \"256\": write a size"),
        ("logger", "retention = '3 m'", "neither an age nor a size"),
    ] {
        shed.write("headland.toml", setting);
        let said = shed.run(&format!("service {service} --broker mqtt://127.0.0.1:1"), 2).stderr;
        assert!(said.contains(words) && !said.contains("s3cret"), "{said}");
    }
}
