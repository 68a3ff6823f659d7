#!/usr/bin/env bash
# Cross-builds the library and runs its tests under qemu, on ORC's NEON code.
# Arguments go to `meson test`. With ARCH=armhf it is 32-bit ARM.

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "$0")/../docs/tools/setup.sh"

arch=${ARCH:-arm64}
case $arch in
  arm64) triplet=aarch64-linux-gnu cpu=aarch64 ;;
  armhf) triplet=arm-linux-gnueabihf cpu=arm ;;
  *) die "ARCH must be arm64 or armhf" ;;
esac
build=$root/build-$cpu
sysroot=$build/sysroot
libraries=$sysroot/usr/lib/$triplet

# Unpacks the other CPU's packages beside the build, leaving the system's own
# alone. Their names differ between releases, so apt is asked what they need.
fetch_sysroot() {
  local state=$build/apt package
  local apt=(apt-get -qq -o APT::Architecture="$arch" -o APT::Architectures::="$arch" -o APT::Sandbox::User="$(id -un)"
    -o Dir::State::Lists="$state/lists" -o Dir::State::status="$state/status" -o Dir::Cache="$state")

  mkdir -p "$state"/{lists,archives}/partial "$sysroot"
  touch "$state/status"
  "${apt[@]}" update
  "${apt[@]}" install -y --download-only --no-install-recommends libglib2.0-dev liborc-0.4-dev
  for package in "$state"/archives/lib{glib,gio,orc,pcre,sysprof,atomic}*.deb; do
    [[ ! -f $package ]] || dpkg-deb -x "$package" "$sysroot"
  done
  rm -r "$state"
  touch "$sysroot/ready"
}

install_packages "gcc-$triplet" "libc6-dev-$arch-cross" qemu-user
[[ -f $sysroot/ready ]] || fetch_sysroot

cat >"$build/cross.ini" <<END
[binaries]
c = '$triplet-gcc'
ar = '$triplet-ar'
strip = '$triplet-strip'
pkgconfig = 'pkg-config'
pkg-config = 'pkg-config'
exe_wrapper = ['qemu-$cpu', '-L', '/usr/$triplet', '-E', 'LD_LIBRARY_PATH=$libraries']
[built-in options]
c_link_args = ['-Wl,-rpath-link,$libraries']
[properties]
sys_root = '$sysroot'
pkg_config_libdir = '$libraries/pkgconfig'
[host_machine]
system = 'linux'
cpu_family = '$cpu'
cpu = '$cpu'
endian = 'little'
END

configure "$build/tree" --cross-file "$build/cross.ini" -Dplugin=disabled -Dwerror=true
TEST_EMULATED=1 TEST_EFFORT=${TEST_EFFORT:-25} \
  meson test -C "$build/tree" --suite lib --timeout-multiplier 5 --print-errorlogs "$@"
