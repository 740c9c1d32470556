ARG GO_IMAGE=golang:1.26
ARG BASE_IMAGE=busybox:1.37

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags=-s -o /out/ ./cmd/coordinator ./cmd/worker

FROM ${BASE_IMAGE}
# A new volume takes the owner of the directory that it is mounted on.
RUN mkdir /data /secret && chown 65532:65532 /data /secret
COPY --from=build /out/ /usr/local/bin/
USER 65532:65532
WORKDIR /data
CMD ["coordinator", "--help"]
