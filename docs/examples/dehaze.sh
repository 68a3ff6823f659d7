#!/usr/bin/env bash
# Installs what is missing, builds, and runs gst-dehaze-1.0 with these arguments.
# DEHAZE="strength=1.3 view=split" sets properties. Alone, it makes a demonstration.

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tools/setup.sh"

install_packages "${command_packages[@]}"
build_plugin

read -ra properties <<<"${DEHAZE-}"
command=("$root/build/gst/gst-dehaze-1.0" "${properties[@]/#/--set=}")
(($# == 0)) || exec "${command[@]}" "$@"

work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
{
  printf 'P6\n1600 900\n255\n'
  "$root/build/docs/examples/foggy-scene" 1600 900
} >"$work/fog.ppm"
output=dehaze-demo.png
for ((number = 2; ; number++)); do
  [[ -e $output || -L $output ]] || break
  output=dehaze-demo-$number.png
done
"${command[@]}" --split "$work/fog.ppm" "$output"
