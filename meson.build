project('gst-guided', 'c',
  version: '1.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.62',
  default_options: ['c_std=gnu11', 'optimization=3', 'debug=true', 'warning_level=2'],
)

cc = meson.get_compiler('c')
if cc.get_argument_syntax() == 'msvc'
  error('MSVC is not supported; use GCC or Clang')
endif
add_project_arguments(
  cc.get_supported_arguments(
    '-Wno-unused-parameter',
    '-Wno-missing-field-initializers',
    '-Wno-missing-braces',
    '-Wmissing-prototypes',
    '-Wshadow',
    '-Wvla',
    # Without it, x86 prefetches for reading where writing is asked for.
    '-mprfchw',
  ),
  language: 'c',
)

# The library asserts its inner contracts in builds that are meant for debugging.
if get_option('optimization') in ['0', 'g'] or get_option('b_sanitize') != 'none'
  add_project_arguments('-DGUIDED_CHECKS_CONTRACTS', language: 'c')
endif

glib_dep = dependency('glib-2.0', version: '>= 2.64')
orc_dep = dependency('orc-0.4', version: '>= 0.4.33')
math_dep = cc.find_library('m', required: false)
gst_dep = dependency('gstreamer-1.0', version: '>= 1.22', required: get_option('plugin'))
gst_base_dep = dependency('gstreamer-base-1.0', version: '>= 1.22', required: get_option('plugin'))
gst_video_dep = dependency('gstreamer-video-1.0', version: '>= 1.22', required: get_option('plugin'))
have_plugin = gst_dep.found() and gst_video_dep.found()

pkgconfig = import('pkgconfig')

subdir('lib')
if have_plugin
  subdir('gst')
endif
if get_option('examples').disable_auto_if(meson.is_subproject()).allowed()
  subdir('docs/examples')
endif
if get_option('tests').disable_auto_if(meson.is_subproject()).allowed()
  subdir('tests')
endif
