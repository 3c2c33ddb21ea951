# One image holds the three programs: coordinator, worker and zeroin.
ARG GO_IMAGE=golang:1.26-bookworm
# Simulators run in this image, so give one that has what yours need.
ARG RUNTIME_IMAGE=python:3.13-slim-bookworm

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# Without cgo the programs are static and run on any base image.
RUN CGO_ENABLED=0 go build -trimpath -ldflags='-s -w' -o /out/ ./cmd/...

FROM ${RUNTIME_IMAGE}
USER root
# A new volume takes its owner from the folder that it is mounted on.
RUN echo 'zeroin:x:10001:10001::/home/zeroin:/bin/sh' >>/etc/passwd \
    && echo 'zeroin:x:10001:' >>/etc/group \
    && install -d -o 10001 -g 10001 /home/zeroin \
        /secrets/admin /secrets/coordinator /secrets/nats /secrets/postgres /secrets/worker
COPY --chown=10001:10001 examples/inventory /examples/inventory
COPY --chown=10001:10001 examples/callcentre /examples/callcentre
COPY --chown=10001:10001 scripts/compose-entry /usr/local/bin/
COPY --from=build /out/ /usr/local/bin/
USER 10001:10001
WORKDIR /home/zeroin
EXPOSE 8080
CMD ["zeroin", "--help"]
