# The sandbox: a venue, its counterparties and a feed listener. docs/docker.md explains it.

x-service: &service
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

x-client: &client
  <<: *service
  depends_on:
    venue:
      condition: service_healthy

services:
  venue:
    <<: *service
    command: [run, --data, /var/lib/venuesim]
    environment:
      # If it is not set, the venue makes one: `docker compose logs venue | grep Bearer`.
      VENUESIM_HTTP_TOKEN: ${VENUESIM_HTTP_TOKEN:-}
      VENUESIM_HTTP_ALLOWED_HOSTS: venue
      VENUESIM_COUNTERPARTIES_AUTOSTART: "false"
    ports:
      - "127.0.0.1:${VENUESIM_FIX_PORT:-9878}:9878"
      # Optiq. With a range Docker takes a free port, so a second sandbox starts too.
      - "127.0.0.1:${VENUESIM_OPTIQ_PORT:-9879-9888}:9879"
      - "127.0.0.1:${VENUESIM_HTTP_PORT:-8080}:8080"
      - "127.0.0.1:${VENUESIM_FEED_TCP_PORT:-31002}:31002"
    volumes:
      - data:/var/lib/venuesim
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          from http.client import HTTPConnection;
          api = HTTPConnection('127.0.0.1', 8080);
          api.request('GET', '/api/health');
          raise SystemExit(api.getresponse().status != 200)
      interval: 3s
      timeout: 5s
      retries: 5
      start_period: 60s

  counterparties:
    <<: *client
    command: [counterparties, --fix, "venue:9878"]

  listener:
    <<: *client
    command: [listen, --recovery, "venue:31002"]

volumes:
  data:
