# shellcheck shell=bash
# What the scripts of the packages suite share. Any command that fails ends the script.

set -eEuo pipefail
trap 'echo "${BASH_SOURCE[0]}:$LINENO failed: $BASH_COMMAND" >&2' ERR

fail() {
    echo "$*" >&2
    return 1
}

# prints PATTERN COMMAND...: the command succeeds, with a line of output that matches.
prints() {
    local output
    output=$("${@:2}" 2>&1) && grep -qE -- "$1" <<<"$output" && return 0
    fail "wanted '$1' from '${*:2}', and got: $output"
}

# refuses PATTERN COMMAND...: the command fails, with a line of output that matches.
refuses() {
    local output
    ! output=$("${@:2}" 2>&1) && grep -qE -- "$1" <<<"$output" && return 0
    fail "wanted '${*:2}' to fail with '$1', and got: $output"
}

# same WANTED FOUND
same() {
    [[ $1 == "$2" ]] || fail "wanted '$1', and got '$2'"
}

# eventually COMMAND...: allows it a minute to succeed.
eventually() {
    local deadline=$((SECONDS + 60))
    while ((SECONDS < deadline)); do
        "$@" &>/dev/null && return 0
        sleep 0.2
    done
    "$@"
}

reaches() {
    ping -n -q -c 1 -w 30 "$1" >/dev/null
}

# Makes the network namespace `peer`, and cables its eth0 to this one's INTERFACE.
cable_to_peer() {
    ip link set lo up
    ip netns add peer
    ip link add "$1" up type veth peer name eth0 netns peer
    ip -n peer link set eth0 up
}

# start_peer HOPWISE FLAG...: runs the node 10.42.0.2 there, as process $peer.
start_peer() {
    ip netns exec peer "$1" run --address 10.42.0.2/16 --socket /run/peer.sock "${@:2}" &>/run/peer.log &
    # shellcheck disable=SC2034 # for the caller
    peer=$!
    eventually "$1" status --socket /run/peer.sock >/dev/null || fail "$(</run/peer.log)"
}
