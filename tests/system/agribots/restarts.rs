//! Whatever dies or is lost, the machine stands; and then every row is still done once.

use std::time::Duration;

use headland::Ending;
use headland_protocol::cable::code;
use headland_protocol::{Message, RequestAction, ServiceId};
use headland_service::{Instant, Random};
use rand::{RngExt, SeedableRng};

use super::plot::*;
use crate::farm::Losing;
use crate::process::Shed;

fn kill_and_restart(plot: &mut Plot, case: &str) {
    plot.rehearsal.world.crash(&SEQUENCER());
    // The goal's lease, the brakes, and a period of the meters.
    plot.run(1.45);
    assert!(plot.stands_for(3.0), "{case}: {}", plot.story());
    plot.rehearsal.world.restart(&SEQUENCER()).unwrap();
}

#[test]
fn a_sequencer_that_is_killed_in_any_state_carries_on() {
    let tables = headland_sequencer::Tables::load(None).unwrap();
    let states = tables.sequence().names().remove(0).1;
    for state in states.into_iter().filter(|state| *state != "error") {
        // Just as it enters the state, and when its task is under way.
        for after_s in [0.0, 1.5] {
            let mut plot = Plot::new(&(small() + &slide()));
            plot.run_to(state);
            plot.run(after_s);
            kill_and_restart(&mut plot, state);
            plot.completes(state);
        }
    }
}

#[test]
fn an_error_outlives_the_sequencer() {
    let flat = "[simulation]\nweather = { sun_pct = 0, charge_pct = 0.1 }\n";
    let mut plot = Plot::new(&(small() + flat));
    plot.run_to("error");
    plot.run(0.2);
    kill_and_restart(&mut plot, "error");
    assert!(plot.stands_for(20.0) && plot.state() == "error");
    assert_eq!(plot.end(), Ending::Aborted);
    let failure = plot.alarms.iter().find(|(_, it)| it.code == code::SEQUENCE_FAILED).unwrap();
    assert!(failure.1.text.contains("a battery is flat"), "{failure:?}");
}

#[test]
fn no_task_begins_before_the_one_before_it_is_on_disk() {
    let mut plot = Plot::new(&small());
    plot.run_to("lift-1");
    plot.run(1.0);
    plot.rehearsal.world.fail_saves(&SEQUENCER(), true);
    plot.run_to("navigate");
    assert!(plot.stands_for(10.0), "{}", plot.story());
    kill_and_restart(&mut plot, "unsaved");
    plot.rehearsal.world.fail_saves(&SEQUENCER(), false);
    plot.completes("unsaved");
}

#[test]
fn a_sequencer_that_has_lost_its_state_never_goes_back_to_the_first_row() {
    let mut plot = Plot::new(&small());
    plot.run_to("drive-10");
    plot.rehearsal.world.wipe(&SEQUENCER());
    kill_and_restart(&mut plot, "wiped");
    assert!(plot.stands_for(30.0) && plot.codes().contains(&code::CART_OFF_ROW));
}

#[test]
fn the_first_stored_format_is_still_read() {
    let mut plot = Plot::new(&small());
    plot.run_to("drive-10");
    plot.run(2.0);
    let now: serde_json::Value =
        serde_json::from_str(plot.rehearsal.world.stored(&SEQUENCER()).unwrap()).unwrap();
    let mission = now["state"]["mission"].as_str().unwrap();
    let sample = include_str!("../stored/sequencer-1.json").replace("MISSION", mission);
    plot.rehearsal.world.crash(&SEQUENCER());
    plot.rehearsal.world.set_stored(&SEQUENCER(), &sample);
    plot.rehearsal.world.restart(&SEQUENCER()).unwrap();
    plot.completes("sample");
}

#[test]
fn a_controller_that_reboots_and_a_simulator_that_is_killed_take_up_their_task() {
    for task in ["lower", "drive-01", "lift-1", "navigate"] {
        let mut plot =
            Plot::new(&(small() + &fault(time_of(task), 0.0, "kind = 'reboot'; clock_s = 0")));
        plot.completes(task);

        let mut plot = Plot::new(&small());
        plot.run_to(task);
        plot.run(3.0);
        plot.rehearsal.world.restart(&ServiceId::only("simulator")).unwrap();
        plot.completes(task);
    }
}

#[test]
fn with_a_goal_but_no_go_or_a_go_but_no_goal_nothing_moves() {
    let picks: [fn(&Message) -> bool; 2] =
        [|it| matches!(it, Message::Command(..)), |it| matches!(it, Message::Cable(..))];
    for (task, is_lost) in
        ["lower", "drive-01", "navigate"].into_iter().flat_map(|it| picks.map(|pick| (it, pick)))
    {
        let mut plot = Plot::new(&small());
        plot.run_to(task);
        plot.run(2.0);
        let until_s = plot.now_s() + 8.0;
        let loses = move |now_s, to: &ServiceId, message: &Message| {
            now_s < until_s && to.name.as_str() == "simulator" && is_lost(message)
        };
        plot.rehearsal.world.set_network(Box::new(Losing(loses)));
        plot.run(2.0);
        assert!(plot.stands_for(5.9), "{task}");
        plot.completes(task);
    }
}

/// Loses a fifth of all messages, repeats a tenth, and holds a few back for seconds.
struct Storm(Random);

impl headland_runtime::Network for Storm {
    fn deliver(
        &mut self,
        _: Instant,
        _: Option<&ServiceId>,
        _: &ServiceId,
        _: &Message,
        delays: &mut Vec<Duration>,
    ) {
        for (share, most_ms) in [(0.8, 40), (0.1, 200), (0.02, 5000)] {
            if self.0.random_bool(share) {
                delays.push(Duration::from_millis(self.0.random_range(1..most_ms)));
            }
        }
    }
}

#[test]
fn lost_repeated_and_late_messages_repeat_no_row() {
    for seed in 0..8 {
        let mut plot = Plot::of(plan(&small()).unwrap(), seed, |_| {});
        plot.rehearsal.world.set_network(Box::new(Storm(Random::seed_from_u64(seed))));
        plot.completes(&format!("seed {seed}"));
    }
}

#[test]
fn the_operator_halts_every_task_and_a_quit_ends_the_sequence() {
    let mut plot = Plot::new(&small());
    let holds = [RequestAction::Pause, RequestAction::Stop].into_iter().cycle();
    for (task, hold) in ["lower", "drive-01", "lift-1", "navigate"].into_iter().zip(holds) {
        plot.run_to(task);
        plot.run(2.0);
        plot.ask(hold);
        plot.run(0.45);
        assert!(plot.stands_for(5.0), "{task}");
        plot.ask(RequestAction::Resume);
    }
    plot.run_to("drive-10");
    plot.run(2.0);
    plot.ask(RequestAction::Abort);
    plot.run(0.45);
    assert!(plot.stands_for(5.0) && plot.state() == "error", "{}", plot.story());
    assert_eq!((plot.end(), plot.codes()), (Ending::Aborted, vec![]));
}

#[test]
fn a_sequencer_process_that_is_killed_on_a_row_finishes_it() {
    let shed = Shed::new();
    let quick = "lift_s = 2\nlight_speed_kmh = 1.8\n";
    shed.write("row.toml", &(mission(&[[0.0, 0.0, 3.6, 0.0]]) + quick));
    let up = shed
        .start("up row.toml --listen 127.0.0.1:0 --start --without sequencer --without console");
    let broker = up.broker();
    let watch = shed.start(&format!("watch vehicle/a1/sequence --broker {broker}"));
    let service = format!("service sequencer --broker {broker} --data own");
    let first = shed.start(&service);
    watch.line_with(&["\"drive-01\"", "\"dragging\""]);
    // Dropping a process is `kill -9`.
    drop(first);
    let _second = shed.start(&service);
    let resumed = watch.line_with(&["\"state\":\"stop\""]);
    assert!(resumed.contains("lowered-0"), "{resumed}");
    watch.line_with(&["\"state\":\"end\"", "\"rows_done\":1", "\"lifted\":true"]);
}
