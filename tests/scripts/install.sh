#!/usr/bin/env bash
# The project outside its checkout. These build the last commit.

# shellcheck source=tests/scripts/common.sh
source "$(dirname "$0")/common.sh"

if ! git -C "$root" rev-parse --verify --quiet HEAD >/dev/null; then
  echo "1..0 # SKIP not a git checkout"
  exit
fi
unset GST_PLUGIN_PATH GST_PRESET_PATH
export GST_REGISTRY=$scratch/registry.bin
# The kernels are optimised in every build type, and that is most of a build's time.
quick_build=(-Ddebug=false -Dc_args=-O0)

test_installed_from_a_tarball() {
  local prefix=$PWD/prefix flags

  git clone -q "file://$root" clone
  meson setup clone/build clone -Dtests=disabled
  meson dist -C clone/build --no-tests --formats gztar
  tar xf clone/build/meson-dist/*.tar.gz
  meson setup build gst-guided-* --prefix "$prefix" --libdir lib -Dtests=disabled "${quick_build[@]}"
  meson install -C build
  rm -r build

  [[ -L $prefix/lib/libguided-1.0.so.0 ]]
  diff -r -x meson.build "$root/gst/presets" "$prefix/share/gstreamer-1.0/presets"
  GST_PLUGIN_PATH=$prefix/lib/gstreamer-1.0 GST_PRESET_PATH=$prefix/share/gstreamer-1.0/presets \
    gst-launch-1.0 videotestsrc num-buffers=2 ! dehaze @preset=gentle ! fakesink

  [[ -f $prefix/share/man/man1/gst-dehaze-1.0.1 ]]
  foggy_frames 3 jpegenc ! avimux ! filesink location=fog.avi
  mv "$prefix" moved
  moved/bin/gst-dehaze-1.0 --preset gentle fog.avi clear.mkv
  (($(frame_checksums clear.mkv | wc -l) == 3))
  mv moved "$prefix"

  read -ra flags <<<"$(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs guided-1.0)"
  gcc "$root/docs/examples/denoise.c" "${flags[@]}" -o denoise
  LD_LIBRARY_PATH=$prefix/lib ./denoise
}

test_linked_statically_as_a_subproject() {
  cp -r "$root/tests/scripts/embedder" "$root/docs/examples/denoise.c" .
  mv denoise.c embedder
  mkdir embedder/subprojects
  printf '[wrap-git]\nurl = file://%s\nrevision = head\n[provide]\ndependency_names = guided-1.0, gstguided\n' "$root" >embedder/subprojects/gst-guided.wrap
  meson setup build embedder -Ddefault_library=static --force-fallback-for=gst-guided \
    -Dgst-guided:pictures=disabled -Dgst-guided:werror=true "${quick_build[@]}"
  meson compile -C build
  readelf -d build/static-plugin >needs
  [[ $(<needs) != *guided* ]]
  build/static-plugin
  build/denoise
}

run_cases
