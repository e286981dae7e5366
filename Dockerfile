FROM python:3.12-slim-bookworm AS build
# cuda13 needs driver 580 or later. Pass --build-arg CUDA=cuda12 for an older one.
ARG CUDA=cuda13
# Debian drops superseded versions, so a pinned compiler would stop the build from working.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install --yes --no-install-recommends g++ \
    && rm -rf /var/lib/apt/lists/*
COPY . /source
RUN /source/docker/install.sh /opt/gpuconn "$CUDA"

FROM python:3.12-slim-bookworm
# The libraries are those that PyGraphviz's wheel expects of the system.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install --yes --no-install-recommends tini \
    libexpat1 libglib2.0-0 libx11-6 libxext6 libxrender1 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/gpuconn /opt/gpuconn
ENV PATH=/opt/gpuconn/bin:$PATH NVIDIA_DRIVER_CAPABILITIES=compute,utility
WORKDIR /data
# A container's first process ignores SIGTERM unless it handles it, so tini passes signals on.
ENTRYPOINT ["/usr/bin/tini", "-s", "-g", "--", "/opt/gpuconn/bin/entry"]
