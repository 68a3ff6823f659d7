# shellcheck shell=bash
# For the script tests, which meson runs with the build directory as argument.
# Each function whose name starts with test_ is one case, run in an empty folder.
# TEST_CASE picks those whose names go on with it.

set -euo pipefail
# shellcheck source=docs/tools/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../docs/tools/setup.sh"

# shellcheck disable=SC2034  # For the scripts that source this.
build=$(realpath "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# skip REASON: ends a case that cannot be run here.
skip() {
  echo "$1" >"$scratch/skipped"
  exit 0
}

is_sanitized() {
  [[ ${TEST_SANITIZED-} == true ]]
}

# A report must fail its case even where the command is expected to fail. Beside
# ASan, GCC's UBSan ignores log_path, so it ends the command instead.
if is_sanitized; then
  export ASAN_OPTIONS=detect_leaks=0:log_path=$scratch/report
  export UBSAN_OPTIONS=print_stacktrace=1:halt_on_error=1:exitcode=99:log_path=$scratch/report:suppressions=$root/tests/support/undefined.supp
fi

# Reports in TAP.
run_cases() {
  local name status number=0

  for name in $(compgen -A function "test_${TEST_CASE-}"); do
    mkdir "$scratch/$name"
    set +e
    (
      set -ex
      cd "$scratch/$name"
      "$name"
    ) >"$scratch/log" 2>&1
    status=$?
    set -e
    if cat "$scratch"/report.* >>"$scratch/log" 2>/dev/null; then
      status=1
    fi
    if ((status)); then
      tail -n 40 "$scratch/log" >&2
      printf 'not '
    fi
    echo "ok $((++number)) ${name#test_}$(sed 's/^/ # SKIP /' "$scratch/skipped" 2>/dev/null)"
    rm -f "$scratch"/report.* "$scratch/skipped"
  done
  echo "1..$number"
}

# fails_with TEXT COMMAND...
fails_with() {
  local text=$1
  shift
  if "$@" >said 2>&1; then
    return 1
  fi
  cat said
  grep -qF -- "$text" said
}

# Prints a file's decoded frames in grey, one checksum a line.
frame_checksums() {
  gst-launch-1.0 -q filesrc location="$1" ! decodebin ! videoconvert ! video/x-raw,format=GRAY8 ! checksumsink | cut -d' ' -f2
}

# foggy_frames COUNT REST-OF-PIPELINE...
foggy_frames() {
  local count=$1
  shift
  "$build/docs/examples/foggy-scene" 320 180 >fog.rgb
  gst-launch-1.0 -q filesrc location=fog.rgb ! rawvideoparse format=rgb width=320 height=180 ! \
    imagefreeze num-buffers="$count" ! video/x-raw,framerate=25/1 ! videoconvert ! "$@"
}
