services:
  paleopix:
    build: .
    image: paleopix
    ports:
      - 127.0.0.1:8000:8000
    environment:
      - PALEOPIX_API_TOKEN
    volumes:
      - uploads:/data
      - /spool # on disk: a tmpfs would count against the memory limit
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 2g # docs/deployment.md says what must fit
    cpus: 2
    stop_grace_period: 970s # DRAIN_SECONDS + BATCH_TIMEOUT_SECONDS + TIMEOUT_SECONDS, and a little
    restart: unless-stopped

volumes:
  uploads:
