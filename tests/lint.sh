#!/usr/bin/env bash
# Runs the formatter and the linters on all code. With --fix, reformats first.

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "$0")/../docs/tools/setup.sh"
cd "$root"

# Other versions of clang-format lay code out differently.
install_packages "${test_packages[@]}" libvips-dev libgstrtspserver-1.0-dev clang-format-14 clang-tidy-14 libclang-rt-14-dev shellcheck flake8 mypy

sources() {
  find lib gst tests docs -type f -regextype posix-extended -regex ".*\.($1)" | sort
}

mapfile -t c_files < <(sources 'c|cc|h')
mapfile -t scripts < <(sources sh)
mapfile -t python_files < <(sources py)

[[ ${1-} != --fix ]] || clang-format-14 -i "${c_files[@]}"
clang-format-14 --dry-run --Werror "${c_files[@]}"
if grep -rnE 'kernels(->|/)|gd_kernels|ops/map.h' lib/filters; then
  die "filters must reach kernels through lib/ops"
fi
shellcheck --external-sources .ci/run "${scripts[@]}"
/usr/bin/python3 -m flake8 --max-line-length 100 "${python_files[@]}"
/usr/bin/python3 -m mypy --strict --ignore-missing-imports --cache-dir build-lint/mypy "${python_files[@]}"

# Files that this build leaves out are linted with the flags of a neighbour.
configure build-lint -Dtests=enabled -Doptimization=0
for program in lib/kernels/orc/*.orc; do
  quietly ninja -C build-lint "lib/kernels/orc-$(basename "$program" .orc).h"
done
patterns=c
if grep -q opencv.cc build-lint/compile_commands.json; then
  patterns='c|cc'
fi
sources "$patterns" | xargs -P "$(nproc)" -n 4 clang-tidy-14 --quiet -p build-lint 2>&1 |
  sed '/ warnings\? generated\.$/d'
echo "The linters found nothing"
