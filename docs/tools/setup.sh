# shellcheck shell=bash
# Shared by the scripts that must work on a fresh machine. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

build_packages=(gcc libc6-dev meson ninja-build pkg-config liborc-0.4-dev
  libglib2.0-dev libgstreamer1.0-dev libgstreamer-plugins-base1.0-dev
  gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good)

# shellcheck disable=SC2034  # For the scripts that source this.
command_packages=(libvips-dev libgstrtspserver-1.0-dev gstreamer1.0-x
  gstreamer1.0-plugins-base-apps gstreamer1.0-plugins-bad
  gstreamer1.0-plugins-ugly gstreamer1.0-libav)
# Debian 12 has these encoders inside libheif itself.
if grep -qs trixie /etc/os-release; then
  command_packages+=(libheif-plugin-aomenc libheif-plugin-x265)
fi

# shellcheck disable=SC2034
test_packages=(g++ git python3-gi gir1.2-gstreamer-1.0 gir1.2-gst-rtsp-server-1.0
  ffmpeg libvips-tools libimage-exiftool-perl python3-skimage)

# shellcheck disable=SC2034
chroot_packages=(mmdebstrap debian-archive-keyring)

die() {
  echo "${0##*/}: $*" >&2
  exit 1
}

# Installs whichever of the build packages, and of those named, are missing.
install_packages() {
  local package missing=() as_root=()

  if ! command -v apt-get >/dev/null; then
    echo "No apt-get here; assuming the equivalents of: ${build_packages[*]} $*"
    return
  fi
  for package in "${build_packages[@]}" "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  echo "Installing missing packages: ${missing[*]}"
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq || echo "Could not update the package lists; trying the old ones"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq -o DPkg::Lock::Timeout=300 --no-install-recommends "${missing[@]}" ||
    die "could not install those packages; install them as root and run this again"
}

# Runs a command, and shows its output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || {
    echo "$output" >&2
    return 1
  }
}

# configure DIRECTORY [OPTION...]
configure() {
  local directory=$1
  shift
  if [[ -f $directory/build.ninja ]]; then
    quietly meson setup --reconfigure "$directory" "$root" "$@"
  else
    quietly meson setup "$directory" "$root" "$@"
  fi
}

# Builds the plugin and the examples in build/, and points GStreamer at them.
build_plugin() {
  echo "Building in $root/build"
  # A build from before libvips or the RTSP server was installed must look again.
  if ! grep -qs file_picture.c "$root/build/build.ninja" || ! grep -qs live_server.c "$root/build/build.ninja"; then
    configure "$root/build" || die "could not configure the build"
  fi
  quietly ninja -C "$root/build" gst/gst-dehaze-1.0 docs/examples/foggy-scene || die "the build failed"
  export GST_PLUGIN_PATH=$root/build/gst${GST_PLUGIN_PATH:+:$GST_PLUGIN_PATH}
  export GST_PRESET_PATH=$root/gst/presets
}
