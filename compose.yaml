# The service alone:   docker compose up
# With a Dask cluster: HAZFIT_DASK_SCHEDULER=tcp://scheduler:8786 docker compose --profile cluster up

x-hazfit: &hazfit
  build: .
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]

x-cluster: &cluster
  <<: *hazfit
  profiles: [cluster]
  networks: [cluster]
  healthcheck:
    disable: true

services:
  hazfit:
    <<: *hazfit
    ports: ["127.0.0.1:8000:8000"]
    networks: [default, cluster]
    # Each is passed on only where it is set.
    environment:
      - HAZFIT_API_KEYS
      - HAZFIT_CORS_ORIGINS
      - HAZFIT_DASK_SCHEDULER
      - HAZFIT_DASK_TIMEOUT_SECONDS
      - HAZFIT_DEADLINE_SECONDS
      - HAZFIT_LOG_LEVEL
      - HAZFIT_MAX_ANSWER_BYTES
      - HAZFIT_MAX_BODY_BYTES
      - HAZFIT_MAX_BUFFERED_BYTES
      - HAZFIT_MAX_DATASETS
      - HAZFIT_MAX_ESTIMATES
      - HAZFIT_MAX_LIST_LENGTH
      - HAZFIT_MAX_MODELS
      - HAZFIT_MAX_NESTING
      - HAZFIT_MAX_REPLICATES
      - HAZFIT_MAX_REQUESTS
      - HAZFIT_MAX_ROWS
      - HAZFIT_MAX_UNPACKED_BYTES
      - HAZFIT_MAX_WORK
      - HAZFIT_ROOT_PATH
      - HAZFIT_WORKERS
    # Keep it longer than HAZFIT_DEADLINE_SECONDS, so that requests in flight can finish.
    stop_grace_period: 310s

  # Whoever reaches the scheduler can run code on the workers, so its port is never published.
  scheduler:
    <<: *cluster
    command: dask scheduler --port 8786 --no-dashboard

  worker:
    <<: *cluster
    command: dask worker tcp://scheduler:8786 --nworkers 1 --nthreads 1 --no-dashboard
    depends_on: [scheduler]
    deploy:
      replicas: 2

networks:
  cluster:
    internal: true
