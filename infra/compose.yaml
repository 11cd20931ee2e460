# One machine with an API, two workers, Postgres, Redis and Prometheus. docs/guides/self-hosting.md says how to run it.
name: forc-index

x-forc-index: &forc-index
  build:
    context: ..
    dockerfile: infra/Dockerfile
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy
  # Every process reads the same settings.
  env_file: .env
  environment:
    DATABASE_URL: postgres://forc_index:${POSTGRES_PASSWORD:?set it in infra/.env}@postgres/forc_index
    REDIS_URL: redis://redis
    FORC_INDEX_FUEL_NODES: ${FORC_INDEX_FUEL_NODES:?set it in infra/.env}
    FORC_INDEX_ADMIN_TOKEN: ${FORC_INDEX_ADMIN_TOKEN:?set it in infra/.env}

services:
  api:
    <<: *forc-index
    command: ["--role", "api"]
    ports: ["127.0.0.1:29987:29987"]

  worker:
    <<: *forc-index
    command: ["--role", "worker"]
    deploy:
      replicas: 2

  postgres: &postgres
    image: ${POSTGRES_IMAGE:-postgres:18}
    restart: unless-stopped
    command:
      [
        "postgres",
        "-c",
        "max_connections=200",
        "-c",
        "shared_buffers=1GB",
        "-c",
        "max_wal_size=8GB",
        "-c",
        "wal_level=${POSTGRES_WAL_LEVEL:-replica}",
      ]
    shm_size: 1gb
    environment:
      POSTGRES_USER: forc_index
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
      # Citus servers log in to each other with it.
      PGPASSWORD: ${POSTGRES_PASSWORD}
      # Postgres 18's own place. An older image would keep its data outside the volume.
      PGDATA: /var/lib/postgresql/18/docker
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "forc_index"]
      interval: 2s
      retries: 30

  # `--profile citus`, with POSTGRES_IMAGE set to the same image: docs/guides/scaling.md.
  citus-1: &citus-worker
    <<: *postgres
    profiles: [citus]
    image: citusdata/citus:13.2
    volumes: ["citus-1:/var/lib/postgresql"]

  citus-2:
    <<: *citus-worker
    volumes: ["citus-2:/var/lib/postgresql"]

  citus-join:
    profiles: [citus]
    image: citusdata/citus:13.2
    depends_on:
      postgres: { condition: service_healthy }
      citus-1: { condition: service_healthy }
      citus-2: { condition: service_healthy }
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD}
    command:
      - psql
      - --dbname=postgres://forc_index@postgres/forc_index
      - --command=select citus_set_coordinator_host('postgres', 5432)
      - --command=select citus_add_node(name, 5432) from unnest(array['citus-1', 'citus-2']) name

  redis:
    image: redis:7
    restart: unless-stopped
    # The queue is rebuilt from Postgres, so nothing here needs a disk.
    command: ["redis-server", "--save", "", "--maxmemory-policy", "noeviction"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 2s
      retries: 30

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

volumes:
  postgres:
  citus-1:
  citus-2:
  prometheus:
