//! The real binary, in a folder of its own.

#![allow(clippy::disallowed_methods, reason = "these tests wait on real processes")]

use std::io::{BufRead, BufReader, Read};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Shed(tempfile::TempDir);

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Shed {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Waits until a file holds some text.
    #[track_caller]
    pub fn wait_for(&self, name: &str, text: &str) {
        let deadline = Instant::now() + PATIENCE;
        while !std::fs::read_to_string(self.path(name)).is_ok_and(|it| it.contains(text)) {
            assert!(Instant::now() < deadline, "{name} never held {text:?}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// `lane.toml`: one simulated tractor that drives 170 m east.
    pub fn with_lane(self) -> Self {
        self.write(
            "t1.geojson",
            r#"{"type":"LineString","coordinates":[[-3.5,40.3],[-3.498,40.3]]}"#,
        );
        self.write(
            "lane.toml",
            "name = 'Lane'\n[[vehicles]]\nid = 't1'\nlink = 'sim'\nroute = 't1.geojson'\n",
        );
        self
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_headland"));
        command.args(line.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        for (key, _) in
            std::env::vars_os().filter(|(key, _)| key.to_string_lossy().starts_with("HEADLAND_"))
        {
            command.env_remove(key);
        }
        command
    }

    #[track_caller]
    pub fn run(&self, line: &str, status: i32) -> Ran {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        let ran = Ran { status: output.status.code().unwrap(), stdout, stderr };
        assert_eq!(ran.status, status, "{line}: {}", ran.stderr);
        ran
    }

    pub fn start(&self, line: &str) -> Process {
        let mut child =
            self.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (sender, lines) = channel();
        let pipes: [Box<dyn Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        for (pipe, sender) in pipes.into_iter().zip([sender.clone(), sender]) {
            let mut read = BufReader::new(pipe).lines().map_while(Result::ok);
            std::thread::spawn(move || read.try_for_each(|line| sender.send(line)));
        }
        Process { child, lines }
    }
}

/// Killed when dropped.
pub struct Process {
    child: Child,
    lines: Receiver<String>,
}

impl Process {
    /// The next line of either stream that holds all of some parts.
    #[track_caller]
    pub fn line_with(&self, parts: &[&str]) -> String {
        let (deadline, mut last) = (Instant::now() + PATIENCE, String::new());
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            match self.lines.recv_timeout(left).ok().filter(|_| !left.is_zero()) {
                Some(line) if parts.iter().all(|part| line.contains(part)) => return line,
                Some(line) => last = line,
                None => panic!("no line with {parts:?}; the last was {last:?}"),
            }
        }
    }

    /// The address of its broker, which it prints first.
    pub fn broker(&self) -> String {
        let line = self.line_with(&["mqtt://"]);
        line[line.find("mqtt://").unwrap()..]
            .split(' ')
            .next()
            .unwrap()
            .trim_end_matches('.')
            .into()
    }

    #[cfg(unix)]
    pub fn interrupt(mut self) -> i32 {
        let kill = format!("kill -INT {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        self.child.wait().unwrap().code().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
