# docker compose up -d --scale worker=3
# docker compose run --rm zeroin submit inventory/study.yaml
#
# Secrets are made at first start, and each service mounts only those it needs.
# docs/deployment.md lists the variables.

x-zeroin: &zeroin
  image: ${ZEROIN_IMAGE:-zeroin:local}
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-logging: &logging
  driver: json-file
  options: {max-size: 10m, max-file: "3"}

x-health: &health
  interval: 3s
  timeout: 5s
  retries: 5
  start_period: 60s

services:
  setup:
    <<: *zeroin
    build:
      context: .
      args:
        GO_IMAGE: ${GO_IMAGE:-golang:1.26-bookworm}
        RUNTIME_IMAGE: ${RUNTIME_IMAGE:-python:3.13-slim-bookworm}
    command: [compose-entry, setup]
    network_mode: none
    volumes:
      - admin-secret:/secrets/admin
      - coordinator-secret:/secrets/coordinator
      - nats-secret:/secrets/nats
      - postgres-secret:/secrets/postgres

  postgres:
    image: ${POSTGRES_IMAGE:-postgres:17-bookworm}
    restart: unless-stopped
    logging: *logging
    depends_on:
      setup: {condition: service_completed_successfully}
    environment:
      POSTGRES_USER: zeroin
      POSTGRES_DB: zeroin
      POSTGRES_PASSWORD_FILE: /secrets/postgres/password
      PGDATA: /var/lib/postgresql/data
    # A fast shutdown, which does not wait for clients to leave.
    stop_signal: SIGINT
    networks: [database]
    volumes:
      - database:/var/lib/postgresql/data
      - postgres-secret:/secrets/postgres:ro
    healthcheck:
      <<: *health
      # Over TCP, because the server that first fills the database listens on a socket only.
      test: [CMD, pg_isready, -q, -h, 127.0.0.1, -U, zeroin]

  # Work queues are in memory and rebuilt from the database, so NATS keeps no data.
  nats:
    image: ${NATS_IMAGE:-nats:2-alpine}
    restart: unless-stopped
    logging: *logging
    depends_on:
      setup: {condition: service_completed_successfully}
    command: [nats-server, --config, /secrets/nats/server.conf]
    user: "10001:10001"
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    volumes:
      - nats-secret:/secrets/nats:ro
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]

  coordinator:
    <<: *zeroin
    restart: unless-stopped
    logging: *logging
    depends_on:
      postgres: {condition: service_healthy}
      nats: {condition: service_healthy}
    command: [compose-entry, coordinator]
    environment:
      ZEROIN_DB: postgres://zeroin@postgres/zeroin?sslmode=disable
      ZEROIN_LISTEN: 0.0.0.0:8080
      ZEROIN_NATS: nats://nats:4222
    networks: [default, database]
    ports:
      - ${ZEROIN_PUBLISH:-127.0.0.1:8080}:8080
    volumes:
      - admin-secret:/secrets/admin:ro
      - coordinator-secret:/secrets/coordinator:ro
      - postgres-secret:/secrets/postgres:ro
    healthcheck:
      <<: *health
      test: [CMD, coordinator, health, --listen, "127.0.0.1:8080"]

  # Trades the admin token for a worker token, so that no worker holds the former.
  enrol:
    <<: *zeroin
    depends_on:
      coordinator: {condition: service_healthy}
    command: [compose-entry, enrol]
    environment:
      ZEROIN_SERVER: http://coordinator:8080
    volumes:
      - admin-secret:/secrets/admin:ro
      - worker-secret:/secrets/worker

  worker:
    <<: *zeroin
    restart: unless-stopped
    logging: *logging
    depends_on:
      enrol: {condition: service_completed_successfully}
    command: [compose-entry, worker]
    environment:
      ZEROIN_SERVER: http://coordinator:8080
      ZEROIN_SLOTS: ${ZEROIN_SLOTS:-1}
      ZEROIN_STUDIES: ${ZEROIN_STUDIES:-}
    volumes:
      - worker-secret:/secrets/worker:ro
      - ${ZEROIN_STUDIES:-no-studies}:/studies:ro

  # The command line, as the admin. Its profile keeps `up` from starting it.
  zeroin:
    <<: *zeroin
    profiles: [cli]
    entrypoint: [compose-entry, zeroin]
    command: [--help]
    environment:
      ZEROIN_SERVER: http://coordinator:8080
      ZEROIN_STUDIES: ${ZEROIN_STUDIES:-}
    volumes:
      - admin-secret:/secrets/admin:ro
      - ${ZEROIN_STUDIES:-no-studies}:/studies:ro

networks:
  database:
    internal: true

volumes:
  database:
  admin-secret:
  coordinator-secret:
  nats-secret:
  postgres-secret:
  worker-secret:
  # Compose has no optional mounts, so this stands empty in place of ZEROIN_STUDIES.
  no-studies:
