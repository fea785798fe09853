# Any image with Python 3.11 or newer, its venv module and CA certificates will do.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
ENV PATH=/opt/tools/bin:$PATH PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src

# pip and the build backends live in /opt/tools, which stays behind. Without build isolation,
# nothing is downloaded that is not pinned. pybufrkit is pure Python, but has no wheel.
COPY deploy/image/*requirements.txt ./
RUN python3 -m venv /opt/tools \
    && pip install --require-hashes --only-binary :all: -r build-requirements.txt \
    && pip wheel --require-hashes --only-binary :all: --no-binary pybufrkit \
        --no-build-isolation --use-pep517 --wheel-dir wheels -r requirements.txt

COPY pyproject.toml README.md ./
COPY service service
RUN pip wheel --no-deps --no-build-isolation --wheel-dir wheels . \
    && python3 -m venv --without-pip /opt/taifu \
    && pip --python /opt/taifu/bin/python install --no-index wheels/*.whl

FROM ${BASE_IMAGE}
LABEL org.opencontainers.image.title="taifu" \
      org.opencontainers.image.description="JMA typhoon bulletins as JSON events on MQTT, with alerts on late or missing ones"
COPY --from=build /opt/taifu /opt/taifu
# A new named volume takes this directory's owner.
RUN install -d -o 10001 -g 10001 -m 0750 /var/lib/taifu

# SQLite's temporary files go to the volume, the only place that is sure to be writable.
ENV PATH=/opt/taifu/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    SQLITE_TMPDIR=/var/lib/taifu \
    TAIFU_DEFAULT_HOST=0.0.0.0
USER 10001:10001
WORKDIR /var/lib/taifu
VOLUME /var/lib/taifu

# HTTP, and the WMO socket.
EXPOSE 9464 10001
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["taifu", "status", "--health"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["taifu"]
CMD ["run"]
