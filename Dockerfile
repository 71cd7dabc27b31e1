# Any Debian-like image with Python 3.11 or later will do.
ARG BASE=python:3.13-slim-bookworm

FROM ${BASE} AS build
# The compiler stays in this stage, and Debian keeps only the latest version of it.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev && rm -rf /var/lib/apt/lists/*
WORKDIR /source
COPY constraints.txt pyproject.toml setup.py README.md ./
COPY app app
COPY codecs codecs
COPY examples examples
RUN python3 -m venv /build \
    && python3 -m venv --without-pip /opt/paleopix \
    && /build/bin/pip install --no-cache-dir --constraint constraints.txt --upgrade pip setuptools Cython \
    && /build/bin/pip wheel --no-cache-dir --no-build-isolation --no-deps --wheel-dir /wheels . \
    && /build/bin/pip --python /opt/paleopix/bin/python install --no-cache-dir --constraint constraints.txt /wheels/*.whl

FROM ${BASE}
COPY --from=build /opt/paleopix /opt/paleopix
RUN useradd --uid 10001 --user-group --no-create-home paleopix && install -d -o paleopix -g paleopix /data /spool
ENV PATH=/opt/paleopix/bin:$PATH PALEOPIX_DATA_DIR=/data TMPDIR=/spool
USER 10001:10001
# Nothing else is written to.
VOLUME ["/data", "/spool"]
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=15s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["paleopix"]
CMD ["serve", "--host", "0.0.0.0"]
