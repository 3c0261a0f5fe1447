services:
  venue:
    build: .
    ports:
      - "127.0.0.1:9878:9878"  # FIX
      - "127.0.0.1:8080:8080"  # The control API
      - "127.0.0.1:31002:31002"  # The feed over TCP
