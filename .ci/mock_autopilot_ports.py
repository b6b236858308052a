"""A vehicle's end of each kind of link. Each knows the address for the mission file."""

import os
import pty
import socket
import tty
from contextlib import suppress

from live_station import free_port


class Udp:
    """It sends to the bridge's port, which several may share."""

    def __init__(self, port: int | None = None) -> None:
        self.port = port or free_port(socket.SOCK_DGRAM)
        self.address = f"mavlink+udp://127.0.0.1:{self.port}"
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))

    def fileno(self) -> int:
        return self._socket.fileno()

    def read(self) -> bytes:
        return self._socket.recv(65_536)

    def write(self, data: bytes) -> None:
        self._socket.sendto(data, ("127.0.0.1", self.port))


class Tcp:
    """It listens, as ArduPilot's simulator does, for one connection at a time."""

    def __init__(self) -> None:
        self._server = socket.create_server(("127.0.0.1", 0))
        self.address = f"mavlink+tcp://127.0.0.1:{self._server.getsockname()[1]}"
        self._stream: socket.socket | None = None

    def fileno(self) -> int:
        return (self._stream or self._server).fileno()

    def read(self) -> bytes:
        if not self._stream:
            self._stream = self._server.accept()[0]
            self._stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return b""
        with suppress(ConnectionError):
            if data := self._stream.recv(65_536):
                return data
        self._stream.close()
        self._stream = None
        return b""

    def write(self, data: bytes) -> None:
        if self._stream:
            with suppress(ConnectionError):
                self._stream.sendall(data)


class Serial:
    """A pseudo-terminal."""

    def __init__(self) -> None:
        self._ours, self._theirs = pty.openpty()
        tty.setraw(self._theirs)
        self.address = f"mavlink+serial://{os.ttyname(self._theirs)}"

    def fileno(self) -> int:
        return self._ours

    def read(self) -> bytes:
        return os.read(self._ours, 65_536)

    def write(self, data: bytes) -> None:
        while data:
            data = data[os.write(self._ours, data) :]
