FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH \
    go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /image/weft ./cmd/weft \
 && mkdir -m 1777 /image/tmp \
 && install -d -o 65532 -g 65532 /image/weft-home

# The binary is static and needs no file beside it. /tmp is for a throwaway testnet.
FROM scratch
COPY --from=build /image/ /
USER 65532:65532
ENV HOME=/weft-home
WORKDIR /weft-home
EXPOSE 7545 7900
ENTRYPOINT ["/weft"]
