//! The webhook against a server on loopback. Its own clock is virtual.
#![allow(clippy::disallowed_types, reason = "the test is the server")]

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::mpsc::{self, Receiver};

use headland_notifier::webhook::{Address, blueprint};
use headland_protocol::{Alarm, Board, Message, Notification, Site};
use headland_service::{Bell, Duration, Input, Instant, Outbox, Service};
use serde_json::Value;

use crate::rig::alarm;

struct Hook {
    server: TcpListener,
    service: Box<dyn Service>,
    rings: Receiver<()>,
    bell: Bell,
    now: Instant,
    stored: Option<String>,
    alarms: Vec<Alarm>,
}

fn notice(text: &str, safety: bool) -> Notification {
    let plain = Notification::of(text.into(), &alarm("a", "odd", "t1"));
    Notification { text: text.to_owned(), safety, ..plain }
}

impl Hook {
    fn new(stored: Option<String>) -> Self {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/s3cret", server.local_addr().unwrap());
        let (wire, rings) = mpsc::channel();
        let bell = Bell::new(move || _ = wire.send(()));
        let blueprint = blueprint(Some(url.parse().unwrap()), Site::default());
        let service = blueprint.build_with_bell(1, stored.clone(), bell.clone()).unwrap();
        let (now, alarms) = Default::default();
        let mut hook = Self { server, service, rings, bell, now, stored, alarms };
        hook.handle(Input::Connected);
        hook
    }

    fn handle(&mut self, input: Input<'_>) {
        let mut out = Outbox::default();
        self.service.handle(self.now, input, &mut out);
        self.stored = out.take_save().map(|save| save.text).or(self.stored.take());
        self.alarms.extend(out.take_messages().filter_map(|it| it.alarm().cloned()));
    }

    fn hear(&mut self, notice: Notification) {
        self.handle(Input::Message(&Message::Notification(notice)));
    }

    fn wait(&mut self, time_s: u64) {
        self.now = self.now + Duration::from_secs(time_s);
        self.handle(Input::Deadline);
    }

    /// Takes the next post, and answers it.
    fn serve(&mut self, status: &str) -> Value {
        let mut stream = BufReader::new(self.server.accept().unwrap().0);
        let lines = stream.by_ref().lines().map(Result::unwrap);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        assert_eq!(head[0], "POST /s3cret HTTP/1.1");
        assert!(head.contains(&"content-type: application/json".to_owned()));
        let length = head.iter().find_map(|line| line.strip_prefix("content-length: ")).unwrap();
        let body = serde_json::from_reader(stream.by_ref().take(length.parse().unwrap())).unwrap();
        write!(stream.get_mut(), "HTTP/1.1 {status}\r\ncontent-length: 0\r\n\r\n").unwrap();
        self.rings.recv_timeout(Duration::from_secs(60)).unwrap();
        self.bell.answer();
        self.handle(Input::Rung);
        body
    }

    fn take(&mut self) -> String {
        self.serve("200 OK")["notice"]["text"].as_str().unwrap().to_owned()
    }

    /// Whether no post comes in the next moment.
    fn is_idle(&self) -> bool {
        let _ = self.rings.recv_timeout(Duration::from_millis(100));
        self.server.set_nonblocking(true).unwrap();
        let is_idle = self.server.accept().is_err();
        self.server.set_nonblocking(false).unwrap();
        is_idle
    }
}

#[test]
fn a_notice_arrives_with_its_advice_and_its_markup_stays_text() {
    let mut hook = Hook::new(None);
    hook.hear(Notification { advice: "Go.".into(), ..notice("<!here> @all [a](b) *", true) });
    let body = hook.serve("204 No Content");
    assert_eq!(body["text"], "SAFETY at farm: &lt;!here&gt; @\u{200b}all [a]\u{200b}(b) *\nGo.");
    assert_eq!(body["content"], "SAFETY at farm: \\<!here\\> @all \\[a\\](b) \\*\nGo.");
    assert_eq!(body["notice"]["vehicles"][0], "t1");
}

#[test]
fn failures_are_retried_ever_more_slowly_and_raise_an_alarm_that_keeps_the_secret() {
    let mut hook = Hook::new(None);
    hook.hear(notice("first", false));
    for (status, wait_s) in [
        ("500 No", 1),
        ("302 Found\r\nlocation: /", 2),
        ("503 No", 4),
        ("429 No\r\nretry-after: 30", 30),
    ] {
        hook.serve(status);
        hook.wait(wait_s - 1);
        assert!(hook.is_idle(), "{status}");
        hook.wait(1);
    }
    assert_eq!(hook.take(), "first");
    let (raised, cleared) = (&hook.alarms[0], hook.alarms.last().unwrap());
    assert!(raised.code == "webhook-failed" && raised.text.contains("503") && !cleared.active);
    assert!(!format!("{:?}{:?}", hook.alarms, hook.stored).contains("s3cret"));
}

#[test]
fn the_queue_is_bounded_outlives_a_restart_and_puts_safety_first() {
    let mut hook = Hook::new(None);
    hook.hear(notice("0", false));
    hook.hear(notice("danger", true));
    (1..=204).for_each(|number| hook.hear(notice(&number.to_string(), false)));
    let mut hook = Hook::new(hook.stored.take());
    let text = hook.serve("200 OK")["text"].to_string();
    assert!(text.contains("danger") && text.contains("6 other notices"), "{text}");
    assert_eq!([hook.take(), hook.take()], ["6", "7"]);
    assert_eq!(Hook::new(Some(include_str!("../stored/webhook-1.json").into())).take(), "stored");
}

#[test]
fn a_notice_that_the_server_rejects_does_not_block_the_next() {
    let mut hook = Hook::new(None);
    hook.hear(notice("bad", false));
    hook.hear(notice("good", false));
    for _ in 0..3 {
        hook.serve("400 Bad Request");
        hook.wait(60);
    }
    assert_eq!(hook.take(), "good");
}

#[test]
fn a_safety_notice_that_it_missed_is_taken_from_the_board_once() {
    let mut hook = Hook::new(None);
    let notices = vec![Notification { since_ms: Some(0), ..notice("missed", true) }];
    let board = Message::Board(Board { time_ms: 5000, notices, ..Board::default() });
    hook.handle(Input::Message(&board));
    assert_eq!(hook.take(), "missed");
    hook.handle(Input::Message(&board));
    hook.hear(notice("next", false));
    assert_eq!(hook.take(), "next");
}

#[test]
fn a_bad_url_is_refused_without_being_quoted() {
    for url in
        ["s3cret", "ftp://localhost/s3cret", "http://localhost:99999/s3cret", "http:// s3cret"]
    {
        assert!(!url.parse::<Address>().unwrap_err().contains("s3cret"));
    }
    assert!(
        !format!("{:?}", "https://a:b@[::1]:8/s3cret".parse::<Address>().unwrap())
            .contains("s3cret")
    );
}
