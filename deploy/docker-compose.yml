# nginx before REPLICAS copies of the service, which share only the uploads: in a volume, or with the profile s3 in
# a bucket. docs/deployment.md has the commands.
services:
  paleopix:
    build: ..
    image: paleopix
    deploy:
      replicas: ${REPLICAS:-3}
    environment:
      - PALEOPIX_API_TOKEN
      - PALEOPIX_STORE_URL
      - AWS_ENDPOINT_URL
      - AWS_ALLOW_HTTP
      - AWS_REGION
      - AWS_ACCESS_KEY_ID
      - AWS_SECRET_ACCESS_KEY
      - AWS_SESSION_TOKEN
    depends_on:
      seaweedfs:
        condition: service_healthy
        required: false
    volumes:
      - uploads:/data
      - /spool
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 2g # docs/deployment.md says what must fit
    cpus: 2
    stop_grace_period: 970s # DRAIN_SECONDS + BATCH_TIMEOUT_SECONDS + TIMEOUT_SECONDS, and a little
    restart: unless-stopped

  nginx:
    image: nginx:stable-alpine
    user: nginx
    entrypoint: [nginx, -e, stderr, -g, "daemon off;"]
    depends_on:
      paleopix:
        condition: service_healthy
        restart: true
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
      - /tmp
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_signal: SIGQUIT # it finishes the requests under way
    stop_grace_period: 970s
    restart: unless-stopped

  seaweedfs:
    profiles: [s3]
    image: chrislusf/seaweedfs:4.18
    # Only the S3 port, which wants keys, is open to the other containers.
    command:
      - server
      - -dir=/data
      - -ip=127.0.0.1
      - -master.telemetry=false
      - -master.volumeSizeLimitMB=1024
      - -volume.max=32
      - -s3
      - -s3.config=/etc/s3.json
      - -s3.ip.bind=0.0.0.0
      - -s3.port.iceberg=0
    configs:
      - {source: s3-keys, target: /etc/s3.json}
    volumes:
      - bucket:/data
    healthcheck: # which also makes the bucket
      test:
        - CMD-SHELL
        - >-
          echo s3.bucket.list | weed shell -master=127.0.0.1:9333 | grep -qw paleopix
          || { echo s3.bucket.create -name paleopix | weed shell -master=127.0.0.1:9333; exit 1; }
      interval: 10s
      start_period: 60s
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

configs:
  s3-keys:
    content: |
      {"identities": [{"name": "paleopix", "actions": ["Read", "Write", "List"], "credentials": [
        {"accessKey": "${AWS_ACCESS_KEY_ID:-}", "secretKey": "${AWS_SECRET_ACCESS_KEY:-}"}]}]}

volumes:
  uploads:
  bucket:
