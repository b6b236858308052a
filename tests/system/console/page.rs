//! What a page does, over plain HTTP, with every header in the test's hands.

use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::process::Process;

/// Only a test that fails waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Clone)]
pub struct Page {
    pub address: String,
    headers: BTreeMap<&'static str, String>,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Answer {
    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.body);
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    pub fn is_refused(&self, status: u16, cause: &str) {
        assert!(self.status == status && self.body.contains(cause), "{cause}: {self:?}");
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }
}

impl Page {
    /// At the address that a process prints.
    pub fn of(process: &Process) -> Self {
        let line = process.line_with(&["The console is at http://"]);
        let address = line.split('/').nth(2).unwrap().to_owned();
        let page = Self { address: address.clone(), headers: BTreeMap::new() };
        page.under(&address).with("content-type", "application/json")
    }

    /// The same page, opened under another name.
    pub fn under(&self, host: &str) -> Self {
        self.with("host", host).with("origin", &format!("http://{host}"))
    }

    pub fn with(&self, header: &'static str, value: &str) -> Self {
        let mut page = self.clone();
        page.headers.insert(header, value.into());
        page
    }

    pub fn get(&self, path: &str) -> Answer {
        self.exchange("GET", &format!("/api/{path}"), b"")
    }

    pub fn post(&self, path: &str, body: &Value) -> Answer {
        self.exchange("POST", &format!("/api/{path}"), body.to_string().as_bytes())
    }

    pub fn head(&self, method: &str, path: &str, length: usize) -> String {
        let headers = self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n"));
        let headers = String::from_iter(headers);
        format!("{method} {path} HTTP/1.1\r\n{headers}content-length: {length}\r\n\r\n")
    }

    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    pub fn exchange(&self, method: &str, path: &str, body: &[u8]) -> Answer {
        let (mut stream, mut bytes) = (self.connect(), Vec::new());
        let head = self.with("connection", "close").head(method, path, body.len());
        // A refusal may come, and the connection end, before all is written.
        let _ = stream.write_all(&[head.as_bytes(), body].concat());
        let _ = stream.read_to_end(&mut bytes);
        let text = String::from_utf8_lossy(&bytes);
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Answer { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
    }

    #[track_caller]
    pub fn frame_where(&self, is_it: impl Fn(&Value) -> bool) -> Value {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let frame = self.get("live/frame").json();
            if is_it(&frame) {
                return frame;
            }
            assert!(Instant::now() < deadline, "the last frame was {frame}");
        }
    }

    #[track_caller]
    pub fn wait_for(&self, pointer: &str, value: impl Into<Value>) -> Value {
        let value = value.into();
        self.frame_where(|frame| frame.pointer(pointer) == Some(&value))
    }

    /// With a fresh ticket; and again, if a loaded machine has let that lapse.
    pub fn ask(&self, mut request: Value) -> Answer {
        let mut tries = (0..10).map(|_| {
            request["ticket"] = self.get("live/frame").json()["ticket"].take();
            self.post("request", &request)
        });
        tries.find(|answer| answer.status != 409).unwrap()
    }

    /// Sends a request, and returns the first frame that says that it was obeyed.
    #[track_caller]
    pub fn obeyed(&self, request: Value) -> Value {
        let id = self.ask(request).json();
        self.frame_where(|frame| {
            frame["requests"][0]["id"] == id && frame["requests"][0]["outcome"] == "obeyed"
        })
    }

    #[track_caller]
    pub fn log_in(&self, user: &str, password: &str) -> Self {
        let login = serde_json::json!({ "user": user, "password": password.trim() });
        let answer = self.post("login", &login);
        answer.json();
        let (cookie, rules) = answer.header("set-cookie").unwrap().split_once(';').unwrap();
        assert!(rules.contains("HttpOnly") && rules.contains("SameSite=Strict"), "{rules}");
        self.with("cookie", cookie)
    }
}
