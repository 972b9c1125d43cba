# shellcheck shell=bash
# shellcheck disable=SC2154 # tests/run sets $scratch
# The packages suite of tests/run. Its scripts are in tests/packages.

suite_packages() {
    if ((EUID != 0)); then
        record skipped "packages: needs root, for its throwaway systems"
    elif ! provide git:git jq:jq make:make ip:iproute2 ping:iputils-ping setpriv:util-linux \
        busybox:busybox-static || ! lab_is_possible; then
        record skipped "packages: $lacking"
    else
        check "cargo install from git" installs_from_git
        check "cargo install from packaged crates" installs_from_crates
        check "the OpenWrt recipe" with_quick_builds tests/packages/openwrt/build "$scratch/sdk"
        check "the OpenWrt init script" tests/packages/isolated tests/packages/openwrt/service "$scratch/sdk/root"
        check_deb
    fi
}

# A packaged crate lacks the workspace's profiles. With the same ones, the builds share their dependencies.
with_quick_builds() (
    export CARGO_TARGET_DIR=$CARGO_TARGET_DIR/packages CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false
    # Cargo would take what it built from another copy of the source to be fresh.
    cargo metadata --locked --no-deps --format-version 1 | jq --raw-output '"--package=" + .packages[].name' |
        xargs cargo clean --locked && "$@"
)

# This is the last commit, without any changes since.
installs_from_git() {
    with_quick_builds env --chdir "$scratch" cargo install --locked --debug --root from-git --git "file://$PWD" hopwise &&
        tests/packages/isolated tests/packages/two-nodes "$scratch/from-git/bin/hopwise"
}

installs_from_crates() {
    with_quick_builds tests/packages/install-from-crates "$scratch/from-crates" &&
        tests/packages/isolated tests/packages/two-nodes "$scratch/from-crates/bin/hopwise"
}

check_deb() {
    local deb
    if ! provide dh:debhelper lintian:lintian systemd-analyze:systemd man:man-db tshark:tshark zsh:zsh fish:fish \
        mmdebstrap:mmdebstrap ps:procps "${GUEST_PROGRAMS[@]}" || ! guest_is_possible; then
        record skipped "the .deb: $lacking"
    elif ! deb=$(tools/packaging/build-deb --output "$scratch" ${HOPWISE_BINARY:+--binary "$HOPWISE_BINARY"}); then
        record failed "the .deb's build"
    else
        check lintian lintian --allow-root --fail-on error,warning "$deb"
        check "the .deb's files" tests/packages/isolated tests/packages/deb-files "$deb"
        check "systemd in the guest" record_service_scenarios "$deb"
    fi
}

record_service_scenarios() {
    local root log=$scratch/log status
    root=$(tests/packages/fetch-root) || return
    tests/guest tests/packages/boot-systemd "$root" "$1" | tee "$log"
    status=$?
    sed -nE 's/^(passed|failed) /&the service /p' "$log" >>"$results"
    ((status == 0)) && grep -qE '^(passed|failed) ' "$log"
}
