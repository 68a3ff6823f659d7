plugin_sources = files(
  'gstagf.c',
  'gstdehaze.c',
  'gstgaif.c',
  'gstguidedbase.c',
  'gstguideddenoise.c',
  'gstguidedengine.c',
  'gstguidedenums.c',
  'gstguidedfilter.c',
  'gstguidedframe.c',
  'gstguidedfusion.c',
  'gstguidedjoint.c',
  'gstguidedproperty.c',
  'gstwgif.c',
  'pair/gstguidedcaps.c',
  'pair/gstguidedguide.c',
  'pair/gstguidedlatency.c',
  'pair/gstguidedmain.c',
  'pair/gstguidedpair.c',
  'pair/gstguidedseek.c',
  'pair/gstguidedtimeline.c',
  'plugin.c',
)

plugin_dir = get_option('libdir') / 'gstreamer-1.0'

gstguided = library('gstguided', plugin_sources,
  c_args: ['-DPACKAGE="gst-guided"', '-DVERSION="@0@"'.format(meson.project_version())],
  dependencies: [guided_dep, gst_dep, gst_base_dep, gst_video_dep, math_dep],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir,
  # Finds libguided under any prefix.
  install_rpath: '$ORIGIN/..',
)

if get_option('default_library') != 'shared'
  pkgconfig.generate(gstguided, install_dir: plugin_dir / 'pkgconfig')
endif
meson.override_dependency('gstguided', declare_dependency(link_with: gstguided, dependencies: gst_dep))

preset_dir = meson.current_source_dir() / 'presets'
install_subdir('presets', install_dir: get_option('datadir') / 'gstreamer-1.0', exclude_files: 'meson.build')

plugin_env = environment()
plugin_env.prepend('GST_PLUGIN_PATH', meson.current_build_dir())
plugin_env.prepend('GST_PRESET_PATH', preset_dir)
meson.add_devenv(plugin_env)

if get_option('command').disable_auto_if(meson.is_subproject()).allowed()
  subdir('command')
  dehaze_command = executable('gst-dehaze-1.0', command_sources,
    c_args: [
      '-D_GNU_SOURCE',
      '-DVERSION="@0@"'.format(meson.project_version()),
      '-DPRESET_DIR="@0@"'.format(get_option('datadir') / 'gstreamer-1.0' / 'presets'),
    ],
    link_with: gstguided,
    dependencies: command_deps,
    install: true,
    install_rpath: ':'.join(['$ORIGIN/..' / plugin_dir, '$ORIGIN/..' / get_option('libdir')]),
  )
  install_man('command/gst-dehaze-1.0.1')
  subdir('presets')
endif
