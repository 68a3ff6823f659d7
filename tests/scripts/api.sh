#!/usr/bin/env bash
# What programs and pipelines rely on. Lines may be added to the lists in
# tests/api, and never changed or taken away.

# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

exported() {
  nm -D --defined-only "$1" | awk '$3 !~ /^(_|__bss)/ { print $3 }' | LC_ALL=C sort
}

test_library_symbols() {
  exported "$build/lib/libguided-1.0.so" | diff -u "$root/tests/api/symbols.txt" -
}

test_plugin_symbols() {
  exported "$build/gst/libgstguided.so" | diff -u <(printf 'gst_plugin_guided_%s\n' get_desc register) -
}

test_elements() {
  "$build/tests/api/describe" --promises | LC_ALL=C sort | diff -u "$root/tests/api/elements.txt" -
}

test_preset_saved_with_the_first_release_loads_whole() {
  local presets=$root/tests/api/presets-1 settings

  mapfile -t settings < <(sed '1,/^\[saved/d' "$presets/GstDehaze.prs")
  GST_PRESET_PATH=$presets foggy_frames 2 dehaze @preset=saved-with-0.1.0 ! filesink location=loaded
  foggy_frames 2 dehaze "${settings[@]}" ! filesink location=given
  foggy_frames 2 dehaze ! filesink location=plain
  cmp loaded given
  [[ $(cksum <loaded) != $(cksum <plain) ]]
}

test_element_reference_is_current() {
  "$build/tests/api/describe" | diff -u "$root/docs/elements.md" -
}

test_library_needs_no_gstreamer() {
  readelf -d "$build/lib/libguided-1.0.so" >needs
  grep -q liborc needs
  [[ $(<needs) != *libgst* ]]
}

test_headers_compile_as_cxx_and_c99() {
  local flags kind

  read -ra flags <<<"$(pkg-config --cflags glib-2.0)"
  {
    echo '#include <guided/guided.h>'
    while read -r kind; do
      grep -q "^ENDS_WITH (Guided${kind}Params" "$root/tests/api/layout.c"
      echo "Guided${kind}Params params_$kind = GUIDED_${kind^^}_PARAMS_INIT;"
    done < <(grep -ohP '} Guided\K\w+(?=Params;)' "$root"/lib/include/guided/*.h)
  } >use.c
  (($(wc -l <use.c) > 7))
  flags+=(-I"$root/lib/include" -Wall -Wextra -pedantic -Werror -fsyntax-only)
  g++ -std=c++11 "${flags[@]}" -x c++ use.c
  gcc -std=c99 "${flags[@]}" use.c
}

run_cases
