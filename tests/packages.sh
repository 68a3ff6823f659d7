#!/usr/bin/env bash
# Builds the Debian packages, installs them, uses them and removes them. It changes
# the system, so run it as root in a chroot: tests/on-debian.sh trixie tests/packages.sh

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "$0")/../docs/tools/setup.sh"

packages=(gst-dehaze gstreamer1.0-guided libguided-1.0-0 libguided-1.0-dev)
work=$(mktemp -d)
trap 'dpkg --purge "${packages[@]}" >/dev/null 2>&1; rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"

"$root/docs/tools/package.sh" .
install_packages lintian systemd
lintian --allow-root --fail-on error ./*.deb
quietly env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends ./*.deb

unset "${!GST_@}" LD_LIBRARY_PATH PKG_CONFIG_PATH
version=$(dpkg-query -W -f '${Version}' gst-dehaze)
[[ $(gst-dehaze-1.0 --version) == "gst-dehaze-1.0 $version" ]]
gst-inspect-1.0 guided | grep 'Binary package *gst-guided'
gcc "$root/docs/examples/foggy-scene.c" -lm -o foggy-scene
./foggy-scene 320 180 >fog.rgb
gst-launch-1.0 -q filesrc location=fog.rgb ! rawvideoparse format=rgb width=320 height=180 ! imagefreeze num-buffers=5 ! \
  video/x-raw,framerate=25/1 ! gaif @preset=denoise ! videoconvert ! jpegenc ! avimux ! filesink location=fog.avi
gst-dehaze-1.0 --preset gentle fog.avi clear.mp4 2>&1 | grep '100% of its 5 frames'
gst-dehaze-1.0 --serve rtsp://:48554/clear fog.avi 2>&1 | grep Serving
systemd-analyze verify --man=no gst-dehaze@gate.service 2>&1 | tee complaints
[[ -d /etc/gst-dehaze && $(<complaints) != *gst-dehaze* ]]
read -ra flags <<<"$(pkg-config --cflags --libs guided-1.0)"
gcc "$root/docs/examples/denoise.c" "${flags[@]}" -o denoise
./denoise
echo "The packages work"
