# shellcheck shell=bash
# shellcheck disable=SC2034 # $lacking is for the scripts that source this one
# The C side of a static binary. Zig carries a C compiler, a linker and musl's source for every
# processor, MIPS without an FPU included, and cargo-zigbuild hands them to cargo.

# Later Zigs replace parts of musl with code of their own.
ZIG_PACKAGES=(ziglang==0.14.1 cargo-zigbuild==0.24.1)
ZIG_HOME=${XDG_CACHE_HOME:-$HOME/.cache}/hopwise/zig-0.14.1
# Zig has the start-up files that rustc would otherwise look for in its own folder.
STATIC_FLAGS="-Ctarget-feature=+crt-static -Clink-self-contained=no"

# Puts cargo-zigbuild on the path. Where it can't, it fails, with the reason in $lacking.
provide_zig() {
    PATH=$ZIG_HOME/bin:$PATH
    [[ -e $ZIG_HOME/complete ]] && return 0
    echo "installing Zig into $ZIG_HOME" >&2
    python3 -m venv --clear "$ZIG_HOME" >&2 &&
        "$ZIG_HOME/bin/pip" install --quiet --disable-pip-version-check "${ZIG_PACKAGES[@]}" >&2 &&
        touch "$ZIG_HOME/complete" && return 0
    lacking="needs Python with venv (on Debian, python3-venv), and pip to fetch ${ZIG_PACKAGES[*]}"
    return 1
}

# router_target PROCESSOR: prints Rust's name for it.
router_target() {
    case $1 in
    mips | mipsel | aarch64) echo "$1-unknown-linux-musl" ;;
    armv7) echo armv7-unknown-linux-musleabihf ;;
    x86-64) echo x86_64-unknown-linux-musl ;;
    *) return 1 ;;
    esac
}
