#!/usr/bin/env bash
# Fuzzes the library under ASan and UBSan. Usage: run.sh [SECONDS]

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "$0")/../../docs/tools/setup.sh"

build=$root/build-fuzz
install_packages clang libclang-rt-dev
CC=clang configure "$build" -Dplugin=disabled -Doptimization=1 -Db_lundef=false \
  -Db_sanitize=address,undefined '-Dc_args=-fsanitize=fuzzer-no-link -fno-sanitize-recover=all'
quietly meson compile -C "$build" fuzz-target support

read -ra libraries <<<"$(pkg-config --libs glib-2.0 orc-0.4)"
clang -fsanitize=fuzzer,address,undefined -o "$build/fuzzer" \
  "$build/tests/fuzz/libfuzz-target.a" "$build/tests/libsupport.a" "${libraries[@]}" -lm
mkdir -p "$build/corpus"
cd "$build"
exec ./fuzzer -max_total_time="${1:-60}" -max_len=256 corpus
