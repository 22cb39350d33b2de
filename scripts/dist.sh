#!/bin/sh
# Builds the release archives, and their checksums in SHA256SUMS.
#
#   scripts/dist.sh [FOLDER]     the default is dist
#
# VERSION names the release (default: git describe), and TARGETS lists the
# os/arch pairs to build (default: Linux, macOS and Windows on amd64 and arm64).
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
version=${VERSION:-$(git -C "$root" describe --tags --always --dirty 2>/dev/null || echo devel)}
targets=${TARGETS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64}

need() {
	command -v "$1" >/dev/null || { echo "dist: $1 is needed, and is not installed" >&2; exit 1; }
}
need go
need tar
case $targets in *windows*) need zip ;; esac
if command -v sha256sum >/dev/null; then sum=sha256sum; else need shasum; sum="shasum -a 256"; fi

mkdir -p "${1:-$root/dist}"
out=$(cd "${1:-$root/dist}" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM
mkdir "$work/archives"

for target in $targets; do
	os=${target%/*} arch=${target#*/}
	name=weft-$version-$os-$arch
	echo "building $name"
	mkdir "$work/$name"
	CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -C "$root" -trimpath \
		-ldflags "-s -w -X main.version=$version" -o "$work/$name/" ./cmd/weft
	cp -R "$root/README.md" "$root"/LICEN[CS]E "$root/docs" "$work/$name/"
	if [ "$os" = windows ]; then
		(cd "$work" && zip -qr "archives/$name.zip" "$name")
	else
		tar -C "$work" -czf "$work/archives/$name.tar.gz" "$name"
	fi
done

# The archives are moved out together, so that a failed build leaves no partial release.
(cd "$work/archives" && $sum weft-* >SHA256SUMS)
mv "$work"/archives/* "$out/"
cat "$out/SHA256SUMS"
