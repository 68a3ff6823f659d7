#!/usr/bin/env bash
# package.sh FOLDER: installs what is missing, and builds the Debian packages into FOLDER.

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

(($# == 1)) || die "usage: package.sh FOLDER"
mkdir -p -- "$1" || die "cannot make the folder $1"
install_packages build-essential debhelper libvips-dev libgstrtspserver-1.0-dev

# dpkg wants debian/ at the top of the sources, and writes beside them.
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
mkdir "$work/source"
cp -r "$root"/{gst,lib,meson.build,meson_options.txt,docs/debian} "$work/source"
(cd "$work/source" && DEB_BUILD_OPTIONS="noautodbgsym ${DEB_BUILD_OPTIONS-}" quietly dpkg-buildpackage -b --no-sign) ||
  die "the build failed"
for package in "$work"/*.deb; do
  mv -- "$package" "$1"
  echo "Wrote $1/${package##*/}"
done
