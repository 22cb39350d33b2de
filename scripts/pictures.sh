#!/usr/bin/env bash
# Takes the pictures in assets/pictures from the running console: a real testnet
# in tmux, shown by an xterm on a virtual display.
#
# usage: scripts/pictures.sh [FOLDER]
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
out=${1:-$root/assets/pictures}

for tool in go tmux Xvfb xterm xwd xwdtopnm pnmdepth pnmtopng fc-match; do
	if ! command -v "$tool" >/dev/null; then
		echo "pictures.sh: $tool is missing. Besides Go, on Debian or Ubuntu:" >&2
		echo "  apt-get install tmux xvfb xterm x11-apps netpbm fontconfig fonts-dejavu-core" >&2
		exit 1
	fi
done

scratch=$(mktemp -d)
display_pid=
finish() {
	pane kill-server 2>/dev/null || true
	[ -z "$display_pid" ] || kill "$display_pid"
	rm -rf "$scratch"
}
trap finish EXIT

export LC_ALL=C.UTF-8
unset TMUX NO_COLOR CI
pane() { tmux -S "$scratch/tmux" -f /dev/null "$@"; }
press() { for key in "$@"; do pane send-keys "$key" && sleep 0.2; done; }

# await returns once the console has drawn a text.
await() {
	for _ in $(seq 1200); do
		if grep -qF -- "$1" <<<"$(pane capture-pane -p)"; then return; fi
		sleep 0.05
	done
	echo "pictures.sh: the console never showed: $1" >&2
	pane capture-pane -p >&2
	exit 1
}

# start runs weft with some arguments in a terminal of COLUMNS ROWS.
start() {
	columns=$1 rows=$2
	shift 2
	pane new-session -d -x "$columns" -y "$rows" env TERM=xterm-256color COLORTERM=truecolor \
		"$scratch/weft" "$@" --api 127.0.0.1:0 --background dark --keystore "$scratch/keys" --log-file "$scratch/log"
	pane set-option -g status off \; set-option -as terminal-overrides ',*:Tc'
	xterm -fa 'DejaVu Sans Mono' -fs 12 -bg '#11131a' -fg '#dfe2ea' -b 14 -bw 0 -geometry "${columns}x$rows+0+0" \
		-e bash -c 'echo "$WINDOWID" >"$1/window"; exec tmux -S "$1/tmux" attach' - "$scratch" &
	terminal_pid=$!
	await 'quorum'
}

stop() {
	press C-c
	wait "$terminal_pid"
}

take() {
	sleep 0.7
	xwd -silent -id "$(cat "$scratch/window")" | xwdtopnm -quiet | pnmdepth -quiet 255 | pnmtopng -quiet -compression 9 >"$out/$1.png"
	echo "$out/$1.png"
}

mkdir -p "$out"
(cd "$root" && go build -o "$scratch/weft" ./cmd/weft)
Xvfb -displayfd 3 -nolisten tcp -screen 0 2000x1200x24 3>"$scratch/display" 2>/dev/null &
display_pid=$!
until [ -s "$scratch/display" ]; do
	kill -0 "$display_pid"
	sleep 0.1
done
DISPLAY=:$(cat "$scratch/display")
export DISPLAY

# A network that has run a while, with a liar in it, catches a theft.
start 132 42 testnet
await 'height 22 '
press 5 j j j j j j j j j j j b j j j Enter g 1
await 'decoding corrected'
press t
await 'on its way'
await 'failed the address check and took 3 valid payments with it, to go'
take overview
press 3 c
await 'the culprit'
take block
stop

start 132 46 testnet --paused
press 5 G b j j j Enter g Space 4
await '1 corrected'
await 'height 3 '
press t
await 'not'$'\u00a0''zero'
press Space . r r
await 'addresses of the block decode'
take coding
stop

start 160 42 lesson theft
for step in 1 2 3 4; do
	await "step $step of"
	press Space
done
await 'step 5 of'
take lesson
stop
