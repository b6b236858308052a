"""The project's docker-compose.yml, under a name and on loopback ports of its own."""

import json
import os
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from images import PROJECT, docker
from live_station import Failure, free_port


class Stack:
    def __init__(self, compose: Sequence[str], name: str, **variables: str) -> None:
        self.name, self.broker_port, self.console_port = name, free_port(), free_port()
        # In place of the user's own .env.
        self._nothing = tempfile.NamedTemporaryFile()
        self._command = [*compose, "-p", name, "--env-file", self._nothing.name]
        ours = ("HEADLAND_", "OTEL_", "COMPOSE_", "MISSION", "ADDRESS", "NAMES")
        self._variables = {key: it for key, it in os.environ.items() if not key.startswith(ours)}
        ports = {"BROKER_PORT": str(self.broker_port), "CONSOLE_PORT": str(self.console_port)}
        self._variables |= variables | ports | {"COMPOSE_HTTP_TIMEOUT": "300"}
        self._variables["COMPOSE_FILE"] = str(PROJECT / "docker-compose.yml")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure:
                print(self.compose("logs", "--no-color", "--tail=12"))
        finally:
            self.compose("down", "--volumes", "--remove-orphans")

    def compose(self, *arguments: str) -> str:
        command = [*self._command, *arguments]
        ran = subprocess.run(
            command, cwd=PROJECT, env=self._variables, capture_output=True, text=True, check=False
        )
        if ran.returncode:
            raise Failure(f"{' '.join(command)}:\n{ran.stdout}{ran.stderr}")
        return ran.stdout

    def containers(self) -> dict[str, Any]:
        """Docker's account of the first container of each service that keeps running."""
        label = "com.docker.compose"
        ids = docker("ps", "-aq", f"--filter=label={label}.project={self.name}").split()
        found = sorted(json.loads(docker("inspect", *ids)), key=lambda it: it["Name"], reverse=True)
        named = {it["Config"]["Labels"][f"{label}.service"]: it for it in found}
        return {name: it for name, it in named.items() if name != "credentials"}

    def is_healthy(self) -> bool:
        states = (container["State"] for container in self.containers().values())
        return all(it["Running"] and it["Health"]["Status"] == "healthy" for it in states)

    def kill(self, service: str) -> None:
        """As the kernel would. After `docker kill`, Docker would not apply the restart policy."""
        container = self.containers()[service]
        pid = container["State"]["Pid"]
        if container["Id"] not in Path(f"/proc/{pid}/cgroup").read_text():
            raise Failure(f"process {pid} is not that of {service}; is Docker on this computer?")
        try:
            os.kill(pid, signal.SIGKILL)
        except PermissionError:
            subprocess.run(["sudo", "kill", "-KILL", str(pid)], check=True)

    def login(self, user: str, folder: Path) -> Path:
        """Copies a user's folder out, as the manual says."""
        docker("cp", f"{self.containers()['broker']['Id']}:/credentials/clients/{user}", folder)
        return folder / user
