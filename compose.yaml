# The service alone:   docker compose up
# With a Dask cluster: HAZFIT_DASK_SCHEDULER=tcp://scheduler:8786 docker compose --profile cluster up

x-hazfit: &hazfit
  build: .
  init: true
  restart: unless-stopped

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
    environment:
      - HAZFIT_API_KEYS
      - HAZFIT_CORS_ORIGINS
      - HAZFIT_DASK_SCHEDULER
    # Longer than the deadline, so that requests in flight can finish.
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
