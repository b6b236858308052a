"""Receives OTLP over HTTP, and decodes it with OpenTelemetry's own protobuf definitions."""

import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from opentelemetry.proto.collector.metrics.v1.metrics_service_pb2 import ExportMetricsServiceRequest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest


@dataclass
class Span:
    trace: bytes
    id: bytes
    parent: bytes
    name: str
    pid: int
    events: list[dict[str, Any]]


def facts(attributes: Any) -> dict[str, Any]:
    return {it.key: getattr(it.value, it.value.WhichOneof("value")) for it in attributes}


class Collector(ThreadingHTTPServer):
    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.spans: list[Span] = []
        self.points: list[tuple[str, dict[str, Any], Any]] = []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def take_traces(self, body: bytes) -> None:
        for process in ExportTraceServiceRequest.FromString(body).resource_spans:
            pid = facts(process.resource.attributes)["process.pid"]
            for it in (span for scope in process.scope_spans for span in scope.spans):
                events = [facts(event.attributes) for event in it.events]
                span = Span(it.trace_id, it.span_id, it.parent_span_id, it.name, pid, events)
                self.spans.append(span)

    def take_metrics(self, body: bytes) -> None:
        for process in ExportMetricsServiceRequest.FromString(body).resource_metrics:
            for metric in (it for scope in process.scope_metrics for it in scope.metrics):
                for point in getattr(metric, metric.WhichOneof("data") or "").data_points:
                    self.points.append((metric.name, facts(point.attributes), point))


class Handler(BaseHTTPRequestHandler):
    server: Collector

    def do_POST(self) -> None:
        takers = {"/v1/traces": self.server.take_traces, "/v1/metrics": self.server.take_metrics}
        takers[self.path](self.rfile.read(int(self.headers["Content-Length"])))
        self.send_response(200)
        self.send_header("Content-Type", "application/x-protobuf")
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_: object) -> None:
        pass
