#!/usr/bin/env bash
# Cross-builds the library and runs its tests under qemu, on ORC's NEON code.
# Arguments go to `meson test`.

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "$0")/../docs/tools/setup.sh"

build=$root/build-aarch64
sysroot=$build/sysroot
libraries=$sysroot/usr/lib/aarch64-linux-gnu

# Unpacks arm64 packages beside the build, leaving the system's own alone.
fetch_sysroot() {
  local state=$build/apt package
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures::=arm64 -o APT::Sandbox::User="$(id -un)"
    -o Dir::State::Lists="$state/lists" -o Dir::State::status="$state/status" -o Dir::Cache="$state")

  mkdir -p "$state"/{lists,archives}/partial "$sysroot"
  touch "$state/status"
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends libglib2.0-0 liborc-0.4-0
  (cd "$state/archives" && "${apt[@]}" download libglib2.0-dev liborc-0.4-dev libpcre2-dev)
  for package in "$state"/archives/lib{glib,orc,pcre}*.deb; do
    dpkg-deb -x "$package" "$sysroot"
  done
}

install_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
[[ -d $libraries ]] || fetch_sysroot

cat >"$build/cross.ini" <<END
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-aarch64', '-L', '/usr/aarch64-linux-gnu', '-E', 'LD_LIBRARY_PATH=$libraries']
[built-in options]
c_link_args = ['-Wl,-rpath-link,$libraries']
[properties]
sys_root = '$sysroot'
pkg_config_libdir = '$libraries/pkgconfig'
[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END

configure "$build/tree" --cross-file "$build/cross.ini" -Dplugin=disabled
TEST_EMULATED=1 TEST_EFFORT=${TEST_EFFORT:-25} \
  meson test -C "$build/tree" --suite lib --timeout-multiplier 5 --print-errorlogs "$@"
