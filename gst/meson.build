plugin_sources = files(
  'gstagf.c',
  'gstdehaze.c',
  'gstgaif.c',
  'gstguidedbase.c',
  'gstguideddenoise.c',
  'gstguidedenums.c',
  'gstguidedfilter.c',
  'gstguidedframe.c',
  'gstguidedfusion.c',
  'gstguidedjoint.c',
  'gstguidedload.c',
  'gstguidedproperty.c',
  'gstguidedsettings.c',
  'gstwgif.c',
  'pair/gstguidedcaps.c',
  'pair/gstguidedfinish.c',
  'pair/gstguidedguide.c',
  'pair/gstguidedlatency.c',
  'pair/gstguidedmain.c',
  'pair/gstguidedpair.c',
  'pair/gstguidedseek.c',
  'pair/gstguidedtimeline.c',
  'plugin.c',
)

plugin_dir = get_option('libdir') / 'gstreamer-1.0'
own_folder = host_machine.system() == 'darwin' ? '@loader_path' : '$ORIGIN'

gstguided = library('gstguided', plugin_sources,
  c_args: [
    '-DPACKAGE="@0@"'.format(get_option('package-name')),
    '-DPACKAGE_ORIGIN="@0@"'.format(get_option('package-origin')),
    '-DVERSION="@0@"'.format(meson.project_version()),
  ],
  dependencies: [guided_dep, gst_dep, gst_base_dep, gst_video_dep, math_dep],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: plugin_dir,
  # Finds libguided under any prefix.
  install_rpath: own_folder / '..',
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

command = get_option('command').disable_auto_if(meson.is_subproject())
command = command.require(host_machine.system() != 'windows', error_message: 'the command needs POSIX')
gst_app_dep = dependency('gstreamer-app-1.0', required: command)
gst_audio_dep = dependency('gstreamer-audio-1.0', required: command)
have_command = gst_app_dep.found() and gst_audio_dep.found()
if have_command
  subdir('command')
  dehaze_command = executable('gst-dehaze-1.0', command_sources,
    c_args: [
      '-D_GNU_SOURCE',
      '-DVERSION="@0@"'.format(meson.project_version()),
      '-DPRESET_DIR="@0@"'.format(get_option('datadir') / 'gstreamer-1.0' / 'presets'),
    ],
    include_directories: command_includes,
    link_with: gstguided,
    dependencies: command_deps,
    install: true,
    # macOS takes one path, and finds libguided by its install name.
    install_rpath: own_folder / '..' / plugin_dir + (own_folder == '$ORIGIN' ? ':$ORIGIN/..' / get_option('libdir') : ''),
  )
  install_man('command/gst-dehaze-1.0.1')
  subdir('presets')
endif
