# shellcheck shell=bash
# shellcheck disable=SC2034 # $lacking is for the scripts that source this one
# Rust for other machines:
#
#   provide_target thumbv7em-none-eabi && cross_cargo thumbv7em-none-eabi build -p hopwise-stack
#
# The standard library is rustup's for that target, where there is one. Otherwise it is built from
# source: rustup's, or else Debian's, which is unpacked into a cache folder with its own compiler.
# HOPWISE_RUST=debian leaves rustup's libraries alone.

DEBIAN_RUST=${XDG_CACHE_HOME:-$HOME/.cache}/hopwise/debian-rust
# The first with -Cpanic=immediate-abort.
LEAST_SOURCE_RUST=1.92

# provide_target TARGET: where it can't, it fails, with the reason in $lacking.
provide_target() {
    rustup_has "$1/lib/libcore-*" || rustup_add target "$1" || provide_library_source
}

# cross_cargo TARGET SUBCOMMAND [ARGUMENT...]
cross_cargo() {
    local cargo=cargo library=std,panic_abort
    [[ $1 == *-none* ]] && library=core,alloc
    # See tools/packaging/zig.sh.
    [[ $1 == *-musl* ]] && cargo="cargo-zigbuild"
    if rustup_has "$1/lib/libcore-*"; then
        "$cargo" "$2" --target "$1" "${@:3}"
    else
        with_library_source "$cargo" "$2" --target "$1" "-Zbuild-std=$library" "${@:3}"
    fi
}

# Where it can't, it fails, with the reason in $lacking.
provide_library_source() {
    has_rustup_source && return 0
    [[ -d $DEBIAN_RUST ]] && debian_rust_is_new_enough && return 0
    is_new_enough rustc && rustup_add component rust-src && return 0
    echo "unpacking Debian's Rust into $DEBIAN_RUST" >&2
    unpack_debian_rust >&2 && debian_rust_is_new_enough && return 0
    lacking="needs Rust $LEAST_SOURCE_RUST or later, from rustup with rust-src, or from apt as rustc-web"
    return 1
}

# with_library_source COMMAND...: runs it with a cargo that can do -Zbuild-std.
with_library_source() {
    if has_rustup_source; then RUSTC_BOOTSTRAP=1 "$@"; else with_debian_rust "$@"; fi
}

rustup_has() {
    [[ ${HOPWISE_RUST:-} != debian ]] && compgen -G "$(rustc --print sysroot)/lib/rustlib/$1" >/dev/null
}

# rustup_add target|component NAME
rustup_add() {
    [[ ${HOPWISE_RUST:-} != debian ]] && timeout 120 rustup "$1" add "$2" &>/dev/null
}

has_rustup_source() {
    rustup_has src/rust/library && is_new_enough rustc
}

debian_rust_is_new_enough() {
    is_new_enough with_debian_rust "$DEBIAN_RUST/usr/bin/rustc"
}

# is_new_enough COMPILER...
is_new_enough() {
    local version
    version=$("$@" --version | cut -d' ' -f2)
    [[ -n $version ]] && printf '%s\n' "$LEAST_SOURCE_RUST" "$version" | sort --version-sort --check=quiet
}

with_debian_rust() (
    # Debian's compiler has no rust-lld, so the usual toolchain's comes last on the path.
    PATH=$DEBIAN_RUST/usr/bin:$PATH:$(rustc --print target-libdir)/../bin
    LD_LIBRARY_PATH=$DEBIAN_RUST/usr/lib:$DEBIAN_RUST/usr/lib/$(gcc -print-multiarch)${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    export LD_LIBRARY_PATH RUSTC_BOOTSTRAP=1
    # Cargo would otherwise prefer rustup's subcommands, in its own folder, to those on the path.
    PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    "$@"
)

# Installing these would remove Debian's other Rust packages, and need root.
unpack_debian_rust() (
    set -o pipefail
    mkdir -p "$(dirname "$DEBIAN_RUST")" && work=$(mktemp -d "$DEBIAN_RUST.XXXXXX") || exit
    trap 'rm -rf "$work"' EXIT
    cd "$work" || exit
    ((EUID != 0)) || apt-get update -qq
    # With them comes whatever they need that is not installed.
    packages=(rustc-web cargo-web rust-web-clippy rust-web-src)
    missing=$(apt-get install --simulate --no-install-recommends "${packages[@]}" |
        awk '$1 == "Inst" { print $2 }') || exit
    # shellcheck disable=SC2086 # one name to a word
    apt-get download -qq -o APT::Sandbox::User="$(id -un)" "${packages[@]}" $missing || exit
    for package in *.deb; do
        dpkg --extract "$package" root || exit
    done
    rm -rf "$DEBIAN_RUST" && mv root "$DEBIAN_RUST"
)
