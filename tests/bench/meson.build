bench_sources = files('bench.c', 'cases.c', 'chart.c', 'kernels.c', 'measure.c', 'peers.c')
bench_deps = [support_dep]
bench_args = []

# Debian's libopencv-contrib-dev comes without a pkg-config file.
opencv_flags = ['-isystem', '/usr/include/opencv4']
if not meson.is_cross_build() and add_languages('cpp', native: false, required: false)
  cxx = meson.get_compiler('cpp')
  if cxx.has_header('opencv2/ximgproc/edge_filter.hpp', args: opencv_flags)
    bench_sources += files('opencv.cc')
    bench_deps += [cxx.find_library('opencv_core'), cxx.find_library('opencv_ximgproc')]
    bench_args += '-DHAVE_OPENCV'
  endif
endif

executable('bench', bench_sources, c_args: bench_args, cpp_args: opencv_flags, dependencies: bench_deps)
