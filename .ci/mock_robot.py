"""A robot on `vda5050-sdk`, which judges orders and carries out instant actions.

This file adds a body that takes time to brake, and a radio that loses messages. The SDK speaks 2.x,
so for 3.0 the radio renames what that version has renamed.
"""

import asyncio
import json
import math
import random
import threading
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Any, Self

import aiomqtt
from vda5050.adapters.mqtt.transport import AiomqttTransport
from vda5050.client.agv.client import VehicleClient
from vda5050.config import VehicleConfig
from vda5050.model.enums import ActionStatus
from vda5050.model.instant_actions import InstantActions
from vda5050.model.order import Edge, Node, Order
from vda5050.model.state import AgvPosition, Velocity
from vda5050.model.visualization import Visualization
from vda5050.ports.transport import Message, MessageHandler

STEP_S = 0.02
BRAKE_MPS2 = 1.5
Json = dict[str, Any]


def from_version_3(message: Json) -> Json:
    nodes = message.get("nodes", [])
    for node in nodes:
        position = node["nodePosition"]
        position["allowedDeviationXY"] = position["allowedDeviationXY"]["a"]
    for edge, start, end in zip(message.get("edges", []), nodes, nodes[1:], strict=False):
        edge |= {"startNodeId": start["nodeId"], "endNodeId": end["nodeId"]}
        edge["maxSpeed"] = edge.pop("maximumSpeed")
    return message | {"version": "2.1.0"}


def to_version_3(message: Json) -> Json:
    if position := message.pop("agvPosition", None):
        position["localized"] = position.pop("positionInitialized")
        message |= {"mobileRobotPosition": position, "referenceStateHeaderId": 0}
    if battery := message.pop("batteryState", None):
        message["powerSupply"] = {"stateOfCharge": battery["batteryCharge"], "charging": False}
        message["safetyState"]["activeEmergencyStop"] = message["safetyState"].pop("eStop")
        actions = message["actionStates"]
        message["actionStates"] = [it for it in actions if it["actionType"] == "setSections"]
        message["instantActionStates"] = [it for it in actions if it["actionType"] != "setSections"]
    if message.get("connectionState") == "CONNECTIONBROKEN":
        message["connectionState"] = "CONNECTION_BROKEN"
    return message | {"version": "3.0.0"}


class Radio(AiomqttTransport):
    def __init__(self, robot: "Robot") -> None:
        super().__init__(robot.broker)
        self._robot, self._is_3 = robot, robot.version == "3.0.0"

    def _topic(self, topic: str) -> str:
        return topic.replace("uagv/v2", "vda5050/v3") if self._is_3 else topic

    def _outgoing(self, topic: str, payload: bytes) -> tuple[str, bytes]:
        message = to_version_3(json.loads(payload)) if self._is_3 else json.loads(payload)
        self._robot.said.append((topic.rsplit("/", 1)[1], message))
        return self._topic(topic), json.dumps(message).encode()

    async def connect(self, *, will: Message | None = None) -> None:
        assert will
        await super().connect(will=Message(*self._outgoing(will.topic, will.payload), 1, True))

    async def publish(
        self, topic: str, payload: bytes, *, qos: int = 0, retain: bool = False
    ) -> None:
        if qos or not self._robot.loses():
            await super().publish(*self._outgoing(topic, payload), qos=qos, retain=retain)

    async def subscribe(self, topic: str, handler: MessageHandler, *, qos: int = 0) -> None:
        async def hear(_: str, payload: bytes) -> None:
            self._robot.heard.append((topic.rsplit("/", 1)[1], json.loads(payload)))
            if self._is_3:
                payload = json.dumps(from_version_3(json.loads(payload))).encode()
            if not self._robot.loses():
                await handler(topic, payload)

        await super().subscribe(self._topic(topic), hear, qos=qos)


@dataclass
class Robot:
    """`acme/r1`, in a thread of its own. Its pose is on its own map."""

    broker: str
    version: str = "2.1.0"
    x: float = 0.0
    y: float = 0.0
    theta: float = 0.0
    loss: float = 0.0
    # Without it, the robot speaks on events, every 30 s, and when it is asked.
    visualization_hz: float | None = 10.0
    speed_mps: float = 0.0
    driven_m: float = 0.0
    sections: list[int] = field(default_factory=list)
    # Where each switch of its sections was, along its way.
    switched: list[tuple[float, list[int]]] = field(default_factory=list)
    heard: list[tuple[str, Json]] = field(default_factory=list)
    said: list[tuple[str, Json]] = field(default_factory=list)

    def __enter__(self) -> Self:
        self._random, self._is_on = random.Random(5050), True
        self._base: deque[tuple[Edge, Node]] = deque()
        self._gear = 1.0
        self._thread = threading.Thread(target=lambda: asyncio.run(self._live()), daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_on = False
        self._thread.join()
        self.speed_mps = 0.0

    def loses(self) -> bool:
        return self._random.random() < self.loss

    async def _live(self) -> None:
        version = self.version.replace("3.0.0", "2.1.0")
        config = VehicleConfig(manufacturer="acme", serial_number="r1", protocol_version=version)
        while self._is_on:
            self._client = VehicleClient(config, transport=Radio(self))
            self._client.on_order(self._take_order)
            self._client.on_instant_actions(self._take_actions)
            try:
                await self._client.connect()
            except aiomqtt.MqttError:
                await asyncio.sleep(0.2)
                continue
            await self._run()
            await self._client.disconnect()

    async def _run(self) -> None:
        publisher, last, shown = self._client.publisher, time.monotonic(), 0.0
        while self._is_on:
            now = time.monotonic()
            self._drive(now - last)
            last = now
            publisher.agv_position = AgvPosition(
                x=self.x, y=self.y, theta=self.theta, map_id="field", position_initialized=True
            )
            publisher.velocity = Velocity(vx=self._gear * self.speed_mps)
            if publisher.driving != (self.speed_mps > 0):
                publisher.set_driving(self.speed_mps > 0)
            if self.visualization_hz and now - shown >= 1 / self.visualization_hz:
                shown = now
                header = publisher.snapshot().model_dump(include=set(Visualization.model_fields))
                await self._client.publish_visualization(Visualization(**header))
            await asyncio.sleep(STEP_S)

    def _take_order(self, order: Order) -> None:
        if order.order_update_id == 0:
            self._pass(order.nodes[0])
        legs = zip(order.edges, order.nodes[1:], strict=True)
        self._base.extend((edge, node) for edge, node in legs if node.released)

    def _take_actions(self, message: InstantActions) -> None:
        if any(action.action_type == "cancelOrder" for action in message.actions):
            self._base.clear()

    def _pass(self, node: Node) -> None:
        self._client.mark_node_traversed(node.node_id, node.sequence_id)
        for action in node.actions:
            assert action.action_parameters
            sections: Any = action.action_parameters[0].value
            if sections != self.sections:
                self.sections = sections
                self.switched.append((self.driven_m, sections))
            for status in (ActionStatus.RUNNING, ActionStatus.FINISHED):
                self._client.report_action(action.action_id, status)

    def _allowed_mps(self) -> float:
        """It can brake for each slower edge, for a change of gear and for the end of its base."""
        allowed, room_m, at = math.inf, 0.0, (self.x, self.y)
        for edge, node in self._base:
            if edge.orientation != self._base[0][0].orientation:
                break
            assert node.node_position and edge.max_speed
            allowed = min(allowed, math.sqrt(edge.max_speed**2 + BRAKE_MPS2 * room_m))
            room_m += math.dist(at, (node.node_position.x, node.node_position.y))
            at = (node.node_position.x, node.node_position.y)
        return (
            0.0 if self._client.publisher.paused else min(allowed, math.sqrt(BRAKE_MPS2 * room_m))
        )

    def _drive(self, seconds: float) -> None:
        change_mps = BRAKE_MPS2 * seconds
        wanted_mps = min(self._allowed_mps(), self.speed_mps + change_mps)
        self.speed_mps = max(wanted_mps, self.speed_mps - change_mps)
        left_m = self.speed_mps * seconds
        while left_m > 0 and self._base:
            edge, node = self._base[0]
            assert node.node_position
            east, north = node.node_position.x - self.x, node.node_position.y - self.y
            self._gear = -1.0 if edge.orientation else 1.0
            self.theta = math.atan2(self._gear * north, self._gear * east)
            step_m = min(left_m, math.hypot(east, north))
            self._roll(step_m)
            if step_m < left_m:
                self._pass(self._base.popleft()[1])
                if not self._base:
                    self.speed_mps = 0.0
                    return
            left_m -= step_m
        self._roll(left_m)

    def _roll(self, step_m: float) -> None:
        self.x += self._gear * step_m * math.cos(self.theta)
        self.y += self._gear * step_m * math.sin(self.theta)
        self.driven_m += step_m
