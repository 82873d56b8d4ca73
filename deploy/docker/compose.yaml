# docs/deploy.md has the steps.
x-ntown: &ntown
  image: ${NTOWN_IMAGE:-ntown}
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

services:
  coordinator:
    <<: *ntown
    command: [coordinator, --data-dir, /data, --listen, "0.0.0.0:7171", --dashboard, "0.0.0.0:8171"]
    environment:
      NTOWN_TOKEN: ${NTOWN_TOKEN:?put NTOWN_TOKEN in the file .env}
    ports:
      - "127.0.0.1:${NTOWN_PORT:-7171}:7171"
      - "127.0.0.1:${NTOWN_DASHBOARD_PORT:-8171}:8171"
    volumes: ["data:/data"]
    healthcheck:
      test: [CMD, ntown, health]
      interval: 5s
      timeout: 5s
      start_period: 30s

  worker:
    <<: *ntown
    command: [worker, --threads, "${NTOWN_THREADS:-1}", --memory, "${NTOWN_MEMORY:-1G}"]
    environment:
      NTOWN_COORDINATOR: coordinator:7171
      NTOWN_TOKEN: ${NTOWN_TOKEN:?put NTOWN_TOKEN in the file .env}
    depends_on:
      coordinator:
        condition: service_healthy

volumes:
  data:
