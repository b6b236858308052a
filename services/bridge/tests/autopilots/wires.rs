//! The same mission with every byte passed through a real socket or a pseudo-terminal.

#![allow(clippy::disallowed_types, clippy::disallowed_methods, reason = "these are the real ones")]

use std::io::{self, Read, Write};
use std::net::{TcpListener, UdpSocket};
use std::time::{Duration, Instant};

use headland_bridge::{Incoming, Opener, Outgoing, Peer, Sockets, Wire};
use headland_link::Address;
use headland_service::Bell;

use crate::bench::Bench;
use crate::vehicle::Kind;

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

trait Far: Read + Write {}
impl<T: Read + Write> Far for T {}

/// The bench waits for each byte to come out again, so the machine's speed does not matter.
pub struct Detour {
    wire: Box<dyn Wire>,
    peer: Peer,
    far: Box<dyn Far>,
    _sockets: Sockets,
}

impl Detour {
    /// `far` makes the vehicle's end, once the bridge's is open.
    fn open(address: &str, far: impl FnOnce() -> Box<dyn Far>) -> Self {
        let (endpoint, mut sockets) =
            (address.parse::<Address>().unwrap().endpoint, Sockets::default());
        let mut wire = sockets.open(&endpoint, Vec::new(), Bell::default());
        while next(&mut *wire) != Incoming::Up {}
        Self { wire, peer: Peer::Only, far: far(), _sockets: sockets }
    }

    pub fn up(&mut self, mut bytes: Vec<u8>) -> Vec<u8> {
        self.wire.send(Outgoing::Bytes(self.peer, bytes.clone()));
        bytes.fill(0);
        self.far.read_exact(&mut bytes).unwrap();
        bytes
    }

    /// In the parts that they came in. A first byte tells a listening bridge where the vehicle is.
    pub fn down(&mut self, bytes: &[u8]) -> Vec<Vec<u8>> {
        self.far.write_all(bytes).unwrap();
        let mut parts: Vec<Vec<u8>> = Vec::new();
        while parts.iter().map(Vec::len).sum::<usize>() < bytes.len() {
            if let Incoming::Bytes(peer, part) = next(&mut *self.wire) {
                self.peer = peer;
                parts.push(part);
            }
        }
        parts
    }
}

fn next(wire: &mut dyn Wire) -> Incoming {
    let began = Instant::now();
    loop {
        match wire.receive() {
            Some(incoming) => return incoming,
            None => assert!(began.elapsed() < PATIENCE, "nothing has come"),
        }
        std::thread::sleep(Duration::from_micros(100));
    }
}

fn completes(mut detour: Detour) {
    assert_eq!(detour.down(b"\0"), [b"\0"]);
    let mut bench = Bench::of(Kind::Rover);
    bench.detour = Some(detour);
    bench.finish();
    assert!((bench.it().driven_m - 30.0).abs() < 0.5 && bench.ever_raised.is_empty());
}

struct Datagrams(UdpSocket);

impl Read for Datagrams {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.recv(buffer)
    }
}

impl Write for Datagrams {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_mission_completes_over_udp() {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let free = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    socket.connect(free).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    completes(Detour::open(&format!("mavlink+udp://{free}"), || Box::new(Datagrams(socket))));
}

#[test]
fn a_mission_completes_over_tcp_after_the_vehicle_has_hung_up_once() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("mavlink+tcp://{}", listener.local_addr().unwrap());
    completes(Detour::open(&address, || {
        drop(listener.accept().unwrap());
        let (stream, _) = listener.accept().unwrap();
        stream.set_nodelay(true).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Box::new(stream)
    }));
}

#[cfg(unix)]
#[test]
fn a_mission_completes_over_a_pseudo_terminal() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    use tokio::runtime::{Builder, Runtime};
    use tokio_serial::{SerialPort, SerialStream};

    struct Master(SerialStream, Runtime);

    impl Read for Master {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let read = AsyncReadExt::read(&mut self.0, buffer);
            self.1.block_on(async { tokio::time::timeout(PATIENCE, read).await? })
        }
    }

    impl Write for Master {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.1.block_on(AsyncWriteExt::write(&mut self.0, bytes))
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let runtime = Builder::new_current_thread().enable_all().build().unwrap();
    let (master, device) = runtime.block_on(async { SerialStream::pair().unwrap() });
    let address = format!("mavlink+serial://{}", device.name().unwrap());
    drop(device);
    completes(Detour::open(&address, || Box::new(Master(master, runtime))));
}
