#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test. With TEST_SANITIZERS=1
# it then runs them under the sanitizers. Arguments go to `meson setup`.

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "$0")/../docs/tools/setup.sh"
cd "$root"

install_packages "${test_packages[@]}" "${command_packages[@]}"
options=(-Dtests=enabled -Dexamples=enabled "$@")
launcher=()
passed=0
failed=0
skipped=0

# run_tests DIRECTORY [ARGUMENT...]
run_tests() {
  local log=$1/meson-logs/testlog.junit.xml status=0 all bad unrun

  echo "== Testing in $1"
  quietly meson compile -C "$1" || die "the build failed"
  rm -f "$log"
  "${launcher[@]}" meson test --no-rebuild --print-errorlogs -C "$@" || status=$?

  # The log lists each case of a test program.
  all=$(grep -o '<testcase ' "$log" | wc -l)
  bad=$(grep -oE '<(failure|error)[ >/]' "$log" | wc -l) || true
  unrun=$(grep -o '<skipped' "$log" | wc -l) || true
  passed=$((passed + all - bad - unrun))
  skipped=$((skipped + unrun))
  failed=$((failed + (bad == 0 && status != 0 ? 1 : bad)))
}

finish() {
  echo "$skipped skipped, as not possible on this machine or under a sanitizer"
  echo "$passed passed, $failed failed"
  exit $((failed != 0))
}

configure build "${options[@]}"
# One more than there are cores, as the tests of live streams mostly wait. Under
# a sanitizer they need their core to keep up.
run_tests build --num-processes $(($(nproc) + 1))

[[ ${TEST_SANITIZERS-0} != 0 ]] || finish

# Quick to compile, the kernels too, with line numbers for the reports.
options+=(-Ddebug=false '-Dc_args=-O1 -g1')

# The stacks must be deep enough to reach the functions that leaks.supp names.
configure build-asan "${options[@]}" -Db_sanitize=address,undefined
TEST_EFFORT=10 GST_TRACERS=leaks UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1 \
  ASAN_OPTIONS=fast_unwind_on_malloc=0:malloc_context_size=20 \
  LSAN_OPTIONS=suppressions=$root/tests/support/leaks.supp \
  run_tests build-asan --suite lib --suite elements --suite command

# GLib and GStreamer are not instrumented, so only our own accesses are judged.
# The order of locks is not judged, as decodebin inverts its own.
# With randomised addresses ThreadSanitizer cannot start on some kernels.
configure build-tsan "${options[@]}" -Db_sanitize=thread
if setarch --addr-no-randomize true 2>/dev/null; then
  launcher=(setarch --addr-no-randomize)
fi
TEST_EFFORT=10 TSAN_OPTIONS="halt_on_error=1 ignore_interceptors_accesses=1 detect_deadlocks=0" \
  run_tests build-tsan --suite threads

finish
