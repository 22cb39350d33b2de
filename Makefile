# Go is all that these targets need: it fetches the modules and the linter by itself.
export CGO_ENABLED := 0

LINT := go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
FUZZTIME ?= 20s
SEEDS ?= 10000

.PHONY: run build install test lint bench race soak long mutants netns arm64 fuzz dist pictures clean

run: build ## a 16-node testnet with its dashboard; pass flags in ARGS
	bin/weft $(ARGS)

build: ## bin/weft
	go build -o bin/weft ./cmd/weft

install: ## weft in GOBIN
	go install ./cmd/weft

test: ## every quick test
	go test ./...

lint:
	$(LINT) run --timeout 20m ./...

bench: ## the benchmarks, one package at a time; keep the machine quiet
	go test -p 1 -run '^$$' -bench . -timeout 60m ./...

race: ## the concurrent packages under the race detector, which needs a C compiler
	CGO_ENABLED=1 go test -race -p 1 -timeout 30m ./node/internal/feed ./node/p2p ./node/testnet ./node/api ./wallet/... ./tui/...

soak: build ## the simulator, over many seeds and shapes
	bin/weft sim --seeds $(SEEDS)

long: ## the tests that take minutes
	go test -tags long -p 1 -timeout 60m ./...

mutants: ## break each safety rule in turn; the simulator must notice
	scripts/mutants.sh

netns: ## nodes in network namespaces; needs root, iproute2 and nftables
	go test -tags netns -run Namespace -timeout 20m ./e2e

arm64: ## the NEON kernel; needs qemu-user on other processors
	GOARCH=arm64 go test -exec qemu-aarch64 ./chain/gf256 ./chain/mq ./chain/fingerprint

fuzz: ## each fuzz target for FUZZTIME
	@set -e; for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 0 $$package; \
		done; \
	done

dist: ## archives and checksums for every platform, in dist/
	scripts/dist.sh

pictures: ## the README's pictures, from the running console
	scripts/pictures.sh

clean:
	rm -rf bin dist
