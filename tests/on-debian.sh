#!/usr/bin/env bash
# on-debian.sh RELEASE COMMAND...: runs a command, as root, on a copy of this
# folder in a chroot of another Debian release, such as trixie. The chroot comes
# from the mirror that apt uses here, and is kept in build-RELEASE.
#
# Exits with 77 if no chroot can be made, else as the command does.

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "$0")/../docs/tools/setup.sh"

(($# >= 2)) || die "usage: on-debian.sh RELEASE COMMAND..."
release=$1
system=$root/build-$release
shift

give_up() {
  echo "${0##*/}: cannot make a chroot of Debian $release: $*" >&2
  exit 77
}

make_chroot() {
  local mirror

  install_packages "${chroot_packages[@]}"
  apt-get update -qq || true
  # shellcheck disable=SC2016  # apt expands it.
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  [[ $mirror ]] || give_up "apt has no Debian mirror here"
  rm -rf --one-file-system "$system"
  # Its mounts end with the namespace, even if it is killed.
  quietly unshare --mount mmdebstrap --variant=apt --include=ca-certificates \
    --dpkgopt=force-unsafe-io "$release" "$system" "$mirror" || give_up "mmdebstrap failed"
  touch "$system/ready"
}

((EUID == 0)) || give_up "that takes root"
unshare --mount chroot / true 2>/dev/null || give_up "mount namespaces or chroot are not allowed here"
[[ -f $system/ready ]] || make_chroot

# Build folders stay from the last run; the sources are replaced.
mkdir -p "$system/project"
find "$system/project" -mindepth 1 -maxdepth 1 ! -name 'build*' -exec rm -rf {} +
tar -C "$root" --anchored --exclude './build*' -c . | tar -C "$system/project" --no-same-owner -x

# shellcheck disable=SC2016  # For the inner shell.
exec unshare --mount bash -c '
  mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && mount --rbind /sys "$0/sys" || exit 77
  exec chroot "$0" env -i -C /project HOME=/root PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 "$@"' "$system" "$@"
