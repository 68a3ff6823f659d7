bench_sources = files('bench.c', 'chart.c', 'measure.c', 'peers.c')
bench_deps = [support_dep]
bench_args = []

opencv_dep = dependency('opencv4', required: false, include_type: 'system')
if opencv_dep.found() and add_languages('cpp', native: false, required: false)
  cxx = meson.get_compiler('cpp')
  if cxx.has_header('opencv2/ximgproc/edge_filter.hpp', dependencies: opencv_dep)
    bench_sources += files('opencv.cc')
    bench_deps += opencv_dep
    bench_args += '-DHAVE_OPENCV'
  endif
endif

bench = executable('bench', bench_sources, c_args: bench_args, dependencies: bench_deps)
