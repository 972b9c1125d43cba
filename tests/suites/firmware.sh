# shellcheck shell=bash
# shellcheck disable=SC2154 # tests/setup.sh and tests/cross.sh set $lacking
# The firmware suite of tests/run.

BOARD=platforms/firmware/qemu-virt

suite_firmware() {
    check "rustfmt of the board" cargo fmt --manifest-path $BOARD/Cargo.toml --check
    if ! provide_library_source; then
        record skipped "firmware: $lacking"
        return
    fi
    check "clippy of the board" lint_board
    check "the firmware library for Cortex-M4" build_firmware_library thumbv7em-none-eabi
    check "the firmware library for Cortex-M0" build_firmware_library thumbv6m-none-eabi

    if ! HOPWISE_FIRMWARE=$($BOARD/build); then
        record failed "the firmware, in 256 kB of flash and 128 kB of RAM"
        return
    fi
    record passed "the firmware, in 256 kB of flash and 128 kB of RAM"
    export HOPWISE_FIRMWARE
    if ! provide qemu-system-riscv32:qemu-system-misc ip:iproute2 nft:nftables ping:iputils-ping \
        curl:curl unshare:util-linux || ! lab_is_possible; then
        record skipped "firmware: $lacking"
    elif [[ -z ${HOPWISE_BINARY:-} ]] && ! cargo build --locked --release -p hopwise; then
        record failed "the release build"
    else
        cargo_test firmware as_lab_root cargo test --locked -p hopwise-tests --test firmware -- \
            --test-threads "${RUST_TEST_THREADS:-2}"
    fi
}

# Cargo finds the board's options only from its folder.
lint_board() (
    cd $BOARD && unset CARGO_TARGET_DIR RUSTFLAGS &&
        with_library_source cargo clippy --locked --release -- -D warnings
)

build_firmware_library() {
    provide_target "$1" &&
        cross_cargo "$1" build --locked -p hopwise-firmware
}
