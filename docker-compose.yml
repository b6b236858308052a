# A base station: the broker and each service in a container of its own.
#
#   docker compose up -d                                  the demo mission
#   MISSION=./north/mission.toml docker compose up -d     your own
#
# See docs/base-station.md, which also explains ADDRESS, NAMES, BROKER_PORT and CONSOLE_PORT.

# Those with no value are passed on, from the shell or a .env file.
x-environment: &environment
  HEADLAND_BROKER: mqtts://broker
  HEADLAND_CONFIGS: /configs
  HEADLAND_CREDENTIALS: /login
  HEADLAND_LOG:
  HEADLAND_RETENTION:
  HEADLAND_ROTATE:
  HEADLAND_SITE:
  OTEL_EXPORTER_OTLP_ENDPOINT:
  OTEL_EXPORTER_OTLP_HEADERS:
  OTEL_METRICS_EXPORTER:
  OTEL_METRIC_EXPORT_INTERVAL:
  OTEL_RESOURCE_ATTRIBUTES:
  OTEL_TRACES_EXPORTER:
  OTEL_TRACES_SAMPLER:
  OTEL_TRACES_SAMPLER_ARG:

x-mounts:
  - &configs ./configs:/configs:ro
  - &data data:/data
  # The folder that holds the mission file, and so its field and routes.
  - &mission
    type: bind
    source: ${MISSION:-./configs/demos/spray/mission.toml}/..
    target: /mission
    read_only: true

x-container: &container
  image: ${IMAGE:-headland:local}
  # So that configs/headland.toml is the settings file.
  working_dir: /configs
  environment: *environment
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "3" }

x-service: &service
  <<: *container
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on: [broker]

x-check: &check
  interval: 20s
  timeout: 10s
  retries: 3

services:
  # Makes what is missing of the passwords and certificates, and ends. Each service is given its
  # own login and no other, so that only recovery can send a command.
  credentials:
    <<: *container
    build: .
    entrypoint: [headland, credentials]
    command:
      - init
      - --host=broker,${ADDRESS:-127.0.0.1},${NAMES:-}
      - --mission=${MISSION:-mission.toml}
      - --mounted=/mission
      - --out=aggregator=/logins/aggregator
      - --out=bridge=/logins/bridge
      - --out=collision=/logins/collision
      - --out=logger=/logins/logger
      - --out=mission=/logins/mission
      - --out=negotiator=/logins/negotiator
      - --out=notifier=/logins/notifier
      - --out=orchard=/logins/orchard
      - --out=recovery=/logins/recovery
      - --out=sequencer=/logins/sequencer
      - --out=simulator=/logins/simulator
      - --out=supervisor=/logins/supervisor
      - --out=webhook=/logins/webhook
    environment:
      <<: *environment
      HEADLAND_CREDENTIALS: /credentials
    network_mode: none
    volumes:
      - *configs
      - *mission
      - credentials:/credentials
      - login-aggregator:/logins/aggregator
      - login-bridge:/logins/bridge
      - login-collision:/logins/collision
      - login-logger:/logins/logger
      - login-mission:/logins/mission
      - login-negotiator:/logins/negotiator
      - login-notifier:/logins/notifier
      - login-orchard:/logins/orchard
      - login-recovery:/logins/recovery
      - login-sequencer:/logins/sequencer
      - login-simulator:/logins/simulator
      - login-supervisor:/logins/supervisor
      - login-webhook:/logins/webhook

  broker:
    <<: *service
    command: broker --listen off --listen-tls 0.0.0.0:8883
    depends_on:
      credentials: { condition: service_completed_successfully }
    environment:
      <<: *environment
      HEADLAND_CREDENTIALS: /credentials
    ports: ["${ADDRESS:-127.0.0.1}:${BROKER_PORT:-8883}:8883"]
    volumes: [*configs, "credentials:/credentials:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, broker] }

  console:
    <<: *service
    command: service console --console 0.0.0.0:8443
    environment:
      <<: *environment
      HEADLAND_CREDENTIALS: /credentials
      HEADLAND_CERTIFICATE: /credentials/server.crt
      HEADLAND_KEY: /credentials/server.key
    ports: ["${ADDRESS:-127.0.0.1}:${CONSOLE_PORT:-8443}:8443"]
    tmpfs: [/tmp]
    volumes: [*configs, *data, "credentials:/credentials:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, console] }

  mission:
    <<: *service
    command: [service, mission, "--mission=${MISSION:-mission.toml}", --mounted=/mission, --unattended]
    volumes: [*configs, *data, *mission, "login-mission:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, mission] }

  bridge:
    <<: *service
    command: service bridge
    volumes: [*configs, *data, "login-bridge:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, bridge] }

  supervisor-speed:
    <<: *service
    command: service supervisor-speed
    volumes: [*configs, *data, "login-supervisor:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, supervisor-speed] }

  supervisor-track:
    <<: *service
    command: service supervisor-track
    volumes: [*configs, *data, "login-supervisor:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, supervisor-track] }

  supervisor-flight:
    <<: *service
    command: service supervisor-flight
    volumes: [*configs, *data, "login-supervisor:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, supervisor-flight] }

  supervisor-liveness:
    <<: *service
    command: service supervisor-liveness
    volumes: [*configs, *data, "login-supervisor:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, supervisor-liveness] }

  supervisor-implement:
    <<: *service
    command: service supervisor-implement
    volumes: [*configs, *data, "login-supervisor:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, supervisor-implement] }

  supervisor-position:
    <<: *service
    command: service supervisor-position
    volumes: [*configs, *data, "login-supervisor:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, supervisor-position] }

  supervisor-identity:
    <<: *service
    command: service supervisor-identity
    volumes: [*configs, *data, "login-supervisor:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, supervisor-identity] }

  supervisor-progress:
    <<: *service
    command: service supervisor-progress
    volumes: [*configs, *data, "login-supervisor:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, supervisor-progress] }

  aggregator-unit:
    <<: *service
    command: service aggregator-unit
    volumes: [*configs, *data, "login-aggregator:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, aggregator-unit] }

  aggregator-fleet:
    <<: *service
    command: service aggregator-fleet
    volumes: [*configs, *data, "login-aggregator:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, aggregator-fleet] }

  collision:
    <<: *service
    command: service collision
    volumes: [*configs, *data, "login-collision:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, collision] }

  negotiator:
    <<: *service
    command: service negotiator
    volumes: [*configs, *data, "login-negotiator:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, negotiator] }

  orchard:
    <<: *service
    command: service orchard
    volumes: [*configs, *data, "login-orchard:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, orchard] }

  sequencer:
    <<: *service
    command: service sequencer
    volumes: [*configs, *data, "login-sequencer:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, sequencer] }

  recovery:
    <<: *service
    command: service recovery
    volumes: [*configs, *data, "login-recovery:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, recovery] }

  notifier:
    <<: *service
    command: service notifier
    volumes: [*configs, *data, "login-notifier:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, notifier] }

  webhook:
    <<: *service
    command: service webhook
    environment:
      <<: *environment
      HEADLAND_WEBHOOK:
    volumes: [*configs, *data, "login-webhook:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, webhook] }

  logger:
    <<: *service
    command: service logger
    volumes: [*configs, *data, "login-logger:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, logger] }

  simulator:
    <<: *service
    command: service simulator
    volumes: [*configs, *data, "login-simulator:/login:ro"]
    healthcheck: { <<: *check, test: [CMD, headland, health, simulator] }

volumes:
  data:
  credentials:
  login-aggregator:
  login-bridge:
  login-collision:
  login-logger:
  login-mission:
  login-negotiator:
  login-notifier:
  login-orchard:
  login-recovery:
  login-sequencer:
  login-simulator:
  login-supervisor:
  login-webhook:
