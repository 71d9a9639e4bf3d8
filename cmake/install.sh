#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# install.sh [--uninstall] [PREFIX], behind ./run install and ./run uninstall.
# Standard output carries only the variables to set, as shell.
set -euo pipefail

ROOT=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
BUILD=$ROOT/build

die() {
    echo "install: $*" >&2
    exit 1
}

action=install
if [[ ${1:-} == --uninstall ]]; then
    action=uninstall
    shift
fi
if (($# > 1)) || [[ ${1:-} == -* ]]; then
    die "usage: ./run $action [PREFIX], with /usr/local as the default"
fi
prefix=$(realpath --canonicalize-missing --no-symlinks "${1:-/usr/local}")
[[ $prefix != *[\;:\\]* ]] || die "search paths cannot hold $prefix: choose a prefix without ; : \\"

# Only the copying runs as root, so the build tree stays the user's.
existing=$prefix
until [[ -e $existing ]]; do
    existing=$(dirname "$existing")
done
[[ -d $existing ]] || die "$existing is not a directory: choose another prefix"
privileged=()
if [[ ! -w $existing ]]; then
    command -v sudo >/dev/null ||
        die "$existing is not writable: run this as root, or name a prefix such as ~/.local"
    privileged=(sudo)
fi

if [[ $action == uninstall ]]; then
    exec "${privileged[@]}" cmake "-DPREFIX=$prefix" -P "$ROOT/cmake/uninstall.cmake" >&2
fi

mkdir -p "$BUILD"
exec 9>>"$BUILD/.lock"
flock 9
cmake --log-level=WARNING -S "$ROOT" -B "$BUILD" "-DCMAKE_INSTALL_PREFIX=$prefix" >&2
cmake --build "$BUILD" --target product --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" >&2
rm -f "$BUILD/install_manifest.txt" "$BUILD/install_prefix.txt" # they may be root's
umask 022
"${privileged[@]}" cmake --install "$BUILD" | sed '/^-- /d'
