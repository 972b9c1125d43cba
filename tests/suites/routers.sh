# shellcheck shell=bash
# shellcheck disable=SC2154 # tests/setup.sh and tests/cross.sh set $lacking
# The routers suite of tests/run. Its scripts are in tests/routers.

# shellcheck source=tools/packaging/zig.sh
source tools/packaging/zig.sh

MAX_DAEMON_BYTES=1500000
PROTOCOLS=(dos aodv dslr slr lsr lsr-d lsr-d-lr dir dsr edsr uiop path pre)

suite_routers() {
    local native=${HOPWISE_BINARY:-$CARGO_TARGET_DIR/release/hopwise} processor protocol
    if ((EUID != 0)); then
        record skipped "routers: needs root, for its namespaces"
    elif ! provide qemu-mips-static:qemu-user-static jq:jq file:file ip:iproute2 ping:iputils-ping \
        setpriv:util-linux tshark:tshark python3:python3 || ! provide_venv || ! provide_zig || ! lab_is_possible; then
        record skipped "routers: $lacking"
    elif [[ -z ${HOPWISE_BINARY:-} ]] && ! cargo build --locked --release -p hopwise; then
        record failed "the release build"
    else
        for processor in ${HOPWISE_PROCESSORS-mips armv7 aarch64 x86-64}; do
            check_processor "$processor"
        done
        check_small_daemon
        for protocol in "${PROTOCOLS[@]}"; do
            check "$protocol alone" routes_alone "$protocol"
        done
    fi
}

# Debian's Python leaves this part to a package of its own.
provide_venv() {
    python3 -c 'import ensurepip' 2>/dev/null || provide ensurepip:python3-venv
}

# The MIPS is that of most routers, and has no FPU.
emulator_of() {
    case $1 in
    mips | mipsel) echo "qemu-$1-static -cpu 24Kc" ;;
    armv7) echo "qemu-arm-static -cpu cortex-a7" ;;
    aarch64) echo "qemu-aarch64-static -cpu cortex-a53" ;;
    x86-64) echo "qemu-x86_64-static -cpu qemu64" ;;
    esac
}

check_processor() {
    local binary foreign
    if ! binary=$(tools/packaging/build-static "$1"); then
        record failed "$1: the build"
        return
    fi
    read -ra foreign <<<"$(emulator_of "$1")"
    foreign+=("$binary")
    check "$1: is static" is_static "$binary"
    check "$1: the same output" tests/packages/isolated tests/routers/same-output "$native" "${foreign[@]}"
    # qemu-user 7.2 leaves the last attribute of a netlink reply in the host's byte order.
    if [[ $1 != mips ]]; then
        check "$1: a mesh with this machine" tests/packages/isolated tests/routers/mesh "$native" "${foreign[@]}"
    fi
    cargo_test "$1: the stack's tests" test_stack_on "$1"
}

is_static() {
    file --brief "$1" | grep -E 'statically linked|static-pie linked'
}

# test_stack_on PROCESSOR HARNESS-ARGUMENT...
test_stack_on() {
    local target
    target=$(router_target "$1")
    RUSTFLAGS=$STATIC_FLAGS cross_cargo "$target" test --locked --no-fail-fast -p hopwise-stack --tests \
        --config "target.$target.runner='$(emulator_of "$1")'" -- "${@:2}"
}

check_small_daemon() {
    local binary
    if ! binary=$(tools/packaging/build-static x86-64 --small dos); then
        record failed "the small daemon's build"
        return
    fi
    check "the small daemon's size" is_at_most "$MAX_DAEMON_BYTES" "$binary"
    check "the small daemon's mesh" tests/packages/isolated tests/routers/mesh "$native" "$binary"
    check "the small daemon's refusals" tests/packages/isolated tests/routers/refusals "$binary"
}

is_at_most() {
    local bytes
    bytes=$(stat --format %s "$2") && echo "$bytes bytes" && ((bytes <= $1))
}

routes_alone() {
    with_quick_builds cargo build --locked -p hopwise --no-default-features --features "$1" &&
        tests/packages/isolated tests/routers/alone "$native" "$CARGO_TARGET_DIR/packages/debug/hopwise" "$1"
}
