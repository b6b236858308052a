//! The requests that the notifier answers, on its board.

use anyhow::{Result, ensure};
use headland_notifier::MAX_SHELF_S;
use headland_protocol::{Board, Message, Notification, Request, RequestAction, Site};
use headland_runtime::Client;
use headland_service::{Duration, seconds};

use super::new_id;
use crate::commands::{Outcome, note, say};
use crate::view::printable;

/// The notifier says its board every five seconds, and at once when it changes.
const PATIENCE: Duration = Duration::from_secs(7);

const ID_CHARS: usize = 8;

pub fn shelf_time(text: &str) -> Result<Duration, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit_s = match unit {
        "s" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        _ => f64::NAN,
    };
    let time_s = number.trim().parse().map_or(f64::NAN, |number: f64| number * unit_s);
    match (1.0..=MAX_SHELF_S).contains(&time_s) {
        true => Ok(seconds(time_s)),
        false => Err(format!("give a time from 1s to {}h, such as 20min", MAX_SHELF_S / 3600.0)),
    }
}

pub async fn send(
    mut client: Client,
    site: &Site,
    request: Request,
    named: Option<&str>,
) -> Result<Outcome> {
    let silent = "The notifier does not answer, so the request has had no effect, and is not kept.";
    let Some(board) = board_that(&mut client, site, |_| true).await else {
        return Ok(Outcome::Incomplete(silent.into()));
    };
    let meant = meant(&board, &request, named)?;
    match named {
        None => client.publish(site, &Message::Request(request.clone())),
        Some(_) => meant.iter().for_each(|notice| {
            let (id, notification) = (new_id(), Some(notice.id.clone()));
            client
                .publish(site, &Message::Request(Request { id, notification, ..request.clone() }));
        }),
    }
    let is_meant = |notice: &&Notification| meant.iter().any(|it| it.id == notice.id);
    let is_answer = |next: &Board| {
        next.time_ms != board.time_ms
            && request.policy.as_ref().is_none_or(|name| *name == next.policy)
            && next.notices.iter().filter(is_meant).all(|notice| has_obeyed(notice, request.action))
    };
    let answer = board_that(&mut client, site, is_answer).await;
    client.close().await?;
    let Some(answer) = answer else { return Ok(Outcome::Incomplete(silent.into())) };
    let tightened = answer.tightened_to.iter().map(|name| format!(", tightened to {name} for now"));
    say(printable(&format!("policy {}{}", answer.policy, String::from_iter(tightened))))?;
    answer.notices.iter().try_for_each(|notice| say(line(notice)))?;
    Ok(Outcome::Done)
}

/// The notices that the request is about. One that can do nothing is refused.
fn meant<'a>(
    board: &'a Board,
    request: &Request,
    named: Option<&str>,
) -> Result<Vec<&'a Notification>> {
    if let Some(name) = &request.policy {
        let names = printable(&board.policies.join(", "));
        ensure!(board.policies.contains(name), "no policy is called {name}; there are {names}");
        return Ok(Vec::new());
    }
    let is_named = |notice: &&Notification| {
        let has = |name: &str| {
            notice.code == name || name.len() > 3 && notice.id.as_str().starts_with(name)
        };
        named.is_none_or(has) && request.vehicle.iter().all(|it| notice.vehicles.contains(it))
    };
    let withheld = board.withheld.iter().filter(|_| named.is_some());
    let meant: Vec<_> = board.notices.iter().chain(withheld).filter(is_named).collect();
    let standing = String::from_iter(board.notices.iter().map(|it| format!("\n{}", line(it))));
    ensure!(named.is_none() || !meant.is_empty(), "no such notice stands{standing}");
    if meant.is_empty() {
        note("warning: no notice stands for that");
    } else if request.action == RequestAction::Shelve && meant.iter().any(|it| it.safety) {
        ensure!(!meant.iter().all(|it| it.safety), "a safety alarm cannot be shelved");
        note("warning: the safety alarms among them are not shelved");
    }
    Ok(meant)
}

fn has_obeyed(notice: &Notification, action: RequestAction) -> bool {
    match action {
        RequestAction::Shelve => notice.safety || notice.shelved_until_ms.is_some(),
        RequestAction::Unshelve => notice.shelved_until_ms.is_none(),
        _ => notice.acknowledged || notice.shelved_until_ms.is_some(),
    }
}

fn line(notice: &Notification) -> String {
    let left_min = |until_ms: i64| (until_ms.saturating_sub(notice.time_ms) as f64 / 6e4).ceil();
    let state = match notice.shelved_until_ms {
        Some(until_ms) => format!("shelved for {} min", left_min(until_ms)),
        None if notice.acknowledged => "acknowledged".to_owned(),
        None => notice.severity.name().to_owned(),
    };
    let id: String = notice.id.as_str().chars().take(ID_CHARS).collect();
    printable(&format!("{id} {state} [{}] {}", notice.code, notice.text))
}

async fn board_that(
    client: &mut Client,
    site: &Site,
    is_it: impl Fn(&Board) -> bool,
) -> Option<Board> {
    let found = async {
        loop {
            match client.recv().await.open(site) {
                Some(Ok(Message::Board(board))) if is_it(&board) => break board,
                _ => {}
            }
        }
    };
    tokio::time::timeout(PATIENCE, found).await.ok()
}
