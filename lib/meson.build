lib_includes = include_directories('.', 'include')
lib_deps = [glib_dep, orc_dep, math_dep]

subdir('kernels')

lib_sources = files(
  'filters/agf.c',
  'filters/dehaze/adaptive/adaptive.c',
  'filters/dehaze/adaptive/clarity.c',
  'filters/dehaze/adaptive/estimate.c',
  'filters/dehaze/adaptive/judge.c',
  'filters/dehaze/adaptive/letterbox.c',
  'filters/dehaze/adaptive/light.c',
  'filters/dehaze/adaptive/maps.c',
  'filters/dehaze/adaptive/model.c',
  'filters/dehaze/adaptive/render.c',
  'filters/dehaze/adaptive/statistics.c',
  'filters/dehaze/adaptive/survey.c',
  'filters/dehaze/adaptive/thickness.c',
  'filters/dehaze/airlight.c',
  'filters/dehaze/dark-channel.c',
  'filters/dehaze/dehaze.c',
  'filters/dehaze/history.c',
  'filters/dehaze/recover.c',
  'filters/dehaze/thumbnail.c',
  'filters/dehaze/veil.c',
  'filters/fusion.c',
  'filters/gaif.c',
  'filters/guided.c',
  'filters/joint.c',
  'filters/penalty.c',
  'filters/regression.c',
  'formats/call.c',
  'formats/colour.c',
  'formats/format.c',
  'formats/picture.c',
  'graph/block.c',
  'graph/context.c',
  'graph/cpus.c',
  'graph/graph.c',
  'graph/interleave.c',
  'graph/pass.c',
  'graph/pool.c',
  'graph/schedule.c',
  'ops/arithmetic.c',
  'ops/bilateral-grid.c',
  'ops/bilateral.c',
  'ops/border.c',
  'ops/box.c',
  'ops/convolve.c',
  'ops/median.c',
  'ops/minimum.c',
  'ops/moments.c',
  'ops/plane.c',
  'ops/quantile.c',
  'ops/resample.c',
  'ops/splice.c',
  'ops/transfer.c',
  'ops/window.c',
)

libguided = library('guided-1.0', lib_sources,
  objects: kernel_objects,
  include_directories: lib_includes,
  c_args: get_option('default_library') == 'static' ? [] : ['-DGUIDED_BUILDING_SHARED'],
  dependencies: lib_deps,
  gnu_symbol_visibility: 'hidden',
  version: '0.1.0',
  install: true,
)

install_headers(
  'include/guided/context.h',
  'include/guided/dehaze.h',
  'include/guided/guided.h',
  'include/guided/image.h',
  'include/guided/smooth.h',
  'include/guided/two-inputs.h',
  subdir: 'guided-1.0/guided',
)

pkgconfig.generate(libguided,
  name: 'guided-1.0',
  description: 'Edge-preserving image filters and dehazing',
  subdirs: 'guided-1.0',
  requires: glib_dep,
)

guided_dep = declare_dependency(
  link_with: libguided,
  include_directories: 'include',
  dependencies: glib_dep,
)
meson.override_dependency('guided-1.0', guided_dep)
