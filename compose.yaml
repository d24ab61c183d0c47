# Sewerbill on PostgreSQL. Its settings go in a file named .env beside this one: see docs/deploying.md.
services:
  site:
    build: .
    env_file: .env
    environment:
      DATABASE_URL: postgres://sewerbill:${POSTGRES_PASSWORD:?Set it in .env}@database/sewerbill
      PORT: 8000
    ports:
      - 127.0.0.1:8000:8000
    volumes:
      - data:/data
    depends_on:
      database:
        condition: service_healthy
    restart: unless-stopped

  database:
    # PostgreSQL cannot open an older version's volume. To change this, back up and restore.
    image: docker.io/library/postgres:15
    environment:
      POSTGRES_USER: sewerbill
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=sewerbill]
      interval: 5s
      retries: 12
    restart: unless-stopped

volumes:
  data:
  database:
