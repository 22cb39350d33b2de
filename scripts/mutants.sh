#!/usr/bin/env bash
# Shows that the simulator's checks can fail. Each mutant is weft built with one rule
# of safety broken, through go's -overlay, so the tree is never changed. The simulator
# must catch each, by the check that is named.
#
# usage: scripts/mutants.sh [NAME...]
#
# Each mutant tries its recorded seed. A change to the protocol or the simulator can
# make that stale: the script then searches, and prints the seed to record.
set -euo pipefail
cd "$(dirname "$0")/.."

search=${SEARCH:-2000}
wanted=" $* "
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
status=0 tried=0

go build -o "$work/weft" ./cmd/weft

# caught SEED CHECK succeeds if the mutant violates the check at a seed that the true code passes.
caught() {
	! "$work/mutant" sim --seed "$1" >/dev/null 2>"$work/verdict" &&
		grep -Eq "^weft: seed $1: ($2) is violated" "$work/verdict" &&
		"$work/weft" sim --seed "$1" >/dev/null
}

# find_seed CHECK prints the first seed at which the mutant is caught.
find_seed() {
	local first seed batch=50
	for ((first = 1; first <= search; first += batch)); do
		for seed in $("$work/mutant" sim --seed "$first" --seeds "$batch" 2>/dev/null | sed -n 's/^seed \([0-9]*\) .*/\1/p' | sort -n); do
			if caught "$seed" "$1"; then
				echo "$seed"
				return
			fi
		done
	done
	return 1
}

# mutant NAME SEED CHECK FILE OLD NEW replaces the one OLD in FILE.
mutant() {
	local name=$1 seed=$2 check=$3 file=$4 old=$5 new=$6 source
	[[ $wanted == "  " || $wanted == *" $name "* ]] || return 0
	tried=$((tried + 1))
	source=$(<"$file")
	if [[ $source != *"$old"* || ${source#*"$old"} == *"$old"* ]]; then
		echo "$name: the patch no longer applies: $file must have this exactly once: $old" >&2
		status=1
		return
	fi
	printf '%s\n' "${source%%"$old"*}$new${source#*"$old"}" >"$work/mutant.go"
	printf '{"Replace": {"%s": "%s"}}\n' "$file" "$work/mutant.go" >"$work/overlay.json"
	go build -overlay "$work/overlay.json" -o "$work/mutant" ./cmd/weft

	if ! caught "$seed" "$check"; then
		echo "$name: seed $seed is stale; searching" >&2
		if ! seed=$(find_seed "$check"); then
			echo "$name: SURVIVED $search seeds" >&2
			status=1
			return
		fi
		echo "$name: record seed $seed in $0" >&2
	fi
	echo "$name: caught by $(sed -n 's/^weft: //p' "$work/verdict")"
}

mutant lock 76 agreement node/consensus/safety.go \
	'if lock == nil || lock.Height' \
	'if true || lock.Height'

mutant agree 9 shard chain/agree.go \
	'if c.key.Sum(strip) != c.encodeAt(node, sum.Fingerprints) {' \
	'if false {'

mutant homology 5 validity chain/results.go \
	'len(j.Mismatched) <= r.Faults;' \
	'true;'

mutant lambda 5 validity chain/genesis.go \
	'&g.Lambda, g.Shards + g.Faults}' \
	'&g.Lambda, max(1, g.Shards+g.Faults-1)}'

mutant store-before-send 5 signs-once node/internal/engine/engine.go \
	'if e.err != nil || !e.ok(e.store.Save(effects.Save)) {' \
	'e.send(effects.Send...)
	if effects.Send = nil; e.err != nil || !e.ok(e.store.Save(effects.Save)) {'

# These break no rule of safety. They try the checks that the five above leave out.

mutant supply 1 supply chain/ledger.go \
	'l.supply--' \
	''

mutant wrong-liar 51 blame chain/results.go \
	'append(j.Corrected, senders[i])' \
	'append(j.Corrected, i)'

mutant false-confirmation 1 settlement node/mempool/settle.go \
	'if c.Tx.Body.To() == receiver && c.Tx.Body.Owner() == owner {' \
	'if c.Tx.Body.Owner() == owner {'

mutant no-retry 3 liveness node/mempool/offer.go \
	'p.pick(true), p.pick(false)' \
	'nil, p.pick(false)'

if ((tried == 0)); then
	echo "no mutant is called$wanted" >&2
	exit 2
fi
exit $status
