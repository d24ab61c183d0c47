# Any Debian 12 or 13 image will do as the base.
ARG BASE=docker.io/library/debian:trixie-slim

FROM ${BASE} AS system
# Backups need a client that is no older than the PostgreSQL server.
ARG POSTGRESQL_CLIENT=18
COPY tools/scripts/install-postgresql-client /usr/local/sbin/
RUN apt-get update \
 && apt-get install --yes --no-install-recommends ca-certificates python3 tzdata \
 && install-postgresql-client "$POSTGRESQL_CLIENT" \
 && rm -rf /var/lib/apt/lists/*
ENV PATH=/opt/sewerbill/bin:$PATH \
    SEWERBILL_DATA=/data \
    SEWERBILL_STATIC=/opt/sewerbill/static

FROM system AS build
RUN apt-get update && apt-get install --yes --no-install-recommends python3-venv
COPY . /source
RUN python3 -m venv /opt/sewerbill \
 && pip install --quiet --no-cache-dir /source \
 && sewerbill prepare_static

FROM system
COPY --from=build /opt/sewerbill /opt/sewerbill
RUN useradd --uid 10001 --no-create-home --home-dir /data sewerbill \
 && install --directory --owner=sewerbill --mode=700 /data
USER 10001
# Mount a volume here. The image declares none, because Railway refuses an image that does.
WORKDIR /data
ENV PORT=8000
EXPOSE 8000
HEALTHCHECK --start-period=60s CMD ["python", "-m", "sewerbill.probe"]
CMD ["sewerbill", "serve", "--host", "0.0.0.0"]
