"""A connection to a site's broker, shared by the examples."""

import argparse
import queue
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit

import cbor2
from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

Payload = dict[str, Any]


def say(text: str) -> None:
    print(text, file=sys.stderr)


def arguments(about: str | None) -> argparse.ArgumentParser:
    """The flags that say where the broker is, and how to get in."""
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--broker", default="mqtt://127.0.0.1:1883", help="or mqtts://HOST:PORT")
    parser.add_argument("--site", default="farm")
    parser.add_argument("--credentials", type=Path, help="a user's folder: user, password, ca.crt")
    return parser


class Bus:
    """Speaks in topics without their `headland/v1/{site}/`, and reconnects by itself."""

    def __init__(
        self, flags: argparse.Namespace, filters: Sequence[str], will: str | None = None
    ) -> None:
        self.prefix = f"headland/v1/{flags.site}/"
        self.filters = filters
        self.inbox: queue.Queue[MQTTMessage] = queue.Queue()
        self.client = Client(CallbackAPIVersion.VERSION2)
        self.client.on_connect = lambda _client, _data, _flags, code, _more: self.greet(code)
        self.client.on_disconnect = lambda *_: say("no connection; is it mqtt:// or mqtts://?")
        self.client.on_subscribe = lambda _client, _data, _id, codes, _more: self.confirm(codes)
        self.client.on_message = lambda _client, _data, message: self.inbox.put(message)
        if will:
            self.client.will_set(self.prefix + will, cbor2.dumps({"up": False}), 1, retain=True)
        self.client.reconnect_delay_set(1, 1)
        try:
            self.connect(urlsplit(flags.broker), flags.credentials)
        except (OSError, ValueError) as cause:
            sys.exit(f"cannot reach {flags.broker}: {cause}")
        self.client.loop_start()

    def connect(self, url: SplitResult, folder: Path | None) -> None:
        if folder:
            user, password = ((folder / it).read_text().strip() for it in ("user", "password"))
            self.client.username_pw_set(user, password)
        if url.scheme == "mqtts":
            self.client.tls_set(str(folder / "ca.crt") if folder else None)
        port = url.port or (8883 if url.scheme == "mqtts" else 1883)
        self.client.connect(url.hostname or "", port, keepalive=5)

    def greet(self, code: ReasonCode) -> None:
        """The broker forgets subscriptions with each connection."""
        if code.is_failure:
            say(f"the broker refuses us: {code}; see --credentials")
        else:
            self.client.subscribe([(self.prefix + each, 1) for each in self.filters])

    def confirm(self, codes: Sequence[ReasonCode]) -> None:
        for topic, code in zip(self.filters, codes, strict=True):
            verdict = "this user may not read" if code.is_failure else "listening to"
            say(f"{verdict} {self.prefix}{topic}")

    def publish(self, topic: str, payload: Payload, qos: int = 0, retain: bool = False) -> None:
        """Says nothing while disconnected: it would be out of date when it arrived."""
        if self.client.is_connected():
            self.client.publish(self.prefix + topic, cbor2.dumps(payload), qos, retain)

    def receive(self, wait_s: float) -> Iterator[tuple[list[str], Payload]]:
        """What has arrived, as the topic's levels and the payload; waits so long for the first."""
        try:
            messages = [self.inbox.get(timeout=max(wait_s, 0.0))]
        except queue.Empty:
            return
        messages += [self.inbox.get() for _ in range(self.inbox.qsize())]
        for message in messages:
            try:
                payload = cbor2.loads(message.payload)
            except cbor2.CBORDecodeError:
                continue
            if isinstance(payload, dict):
                yield message.topic.removeprefix(self.prefix).split("/"), payload
