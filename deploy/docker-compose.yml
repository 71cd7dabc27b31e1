# nginx before REPLICAS copies of the service, which share only the uploads.
services:
  paleopix:
    build: ..
    image: paleopix
    deploy:
      replicas: ${REPLICAS:-3}
    environment:
      - PALEOPIX_API_TOKEN
    volumes:
      - uploads:/data
      - /spool
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 2g # docs/deployment.md says what must fit
    cpus: 2
    stop_grace_period: 75s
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
    restart: unless-stopped

volumes:
  uploads:
