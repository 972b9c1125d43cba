# shellcheck shell=bash
# shellcheck disable=SC2154 # tests/run sets $scratch
# The fuzz suite of tests/run.

suite_fuzz() {
    local targets target
    if ! provide c++:g++ || ! provide_cargo_fuzz; then
        record skipped "fuzz: $lacking"
    elif ! cargo_fuzz build ||
        ! targets=$(cargo run --locked -p hopwise-fuzz --bin corpus -- target/fuzz/corpus); then
        record failed "the fuzzer's build"
    else
        for target in ${HOPWISE_FUZZ_TARGETS:-$targets}; do
            check "fuzz $target" fuzz "$target"
        done
    fi
}

provide_cargo_fuzz() {
    local root=${XDG_CACHE_HOME:-$HOME/.cache}/hopwise/cargo-fuzz
    PATH=$PATH:$root/bin
    command -v cargo-fuzz >/dev/null || cargo install --locked --debug --root "$root" cargo-fuzz && return 0
    lacking="needs cargo-fuzz, which cargo could not install"
    return 1
}

# No target reaches unsafe code of ours, so a sanitizer, and with it a nightly compiler, is not needed.
cargo_fuzz() {
    cargo fuzz "$1" --fuzz-dir tests/fuzz --dev --sanitizer none --features libfuzzer fuzzer "${@:2}"
}

# fuzz TARGET: prints how far it got, or else what it found.
fuzz() {
    local log=$scratch/log findings=target/fuzz/findings
    mkdir -p "$findings"
    if HOPWISE_FUZZ_TARGET=$1 TMPDIR=$scratch cargo_fuzz run "target/fuzz/corpus/$1" -- \
        -max_total_time="${HOPWISE_FUZZ_SECONDS:-60}" -timeout=60 -artifact_prefix="$findings/$1-" &>"$log"; then
        grep DONE "$log"
    else
        grep -v '^#[0-9]' "$log"
        return 1
    fi
}
