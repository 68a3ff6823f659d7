# Tests reach inside the library, so they link its objects.
support_dep = declare_dependency(
  sources: get_option('b_sanitize') == 'thread' ? files('support/tsan-glib.c') : [],
  link_with: static_library('support',
    'reference/blocks.c',
    'reference/dehaze.c',
    'reference/fusion.c',
    'reference/smoothers.c',
    'support/frame.c',
    'support/memory.c',
    'support/recipe.c',
    'support/scenes.c',
    'support/sheet.c',
    'support/test.c',
    objects: libguided.extract_all_objects(recursive: true),
    c_args: get_option('b_sanitize') == 'none' ? [] : ['-DSANITIZED'],
    include_directories: [lib_includes, include_directories('.')],
    dependencies: lib_deps,
  ),
  include_directories: [lib_includes, include_directories('.')],
  dependencies: lib_deps,
)

subdir('lib')
subdir('bench')
if have_plugin
  test_env = environment({
    'GST_PLUGIN_PATH': meson.project_build_root() / 'gst',
    'GST_PRESET_PATH': preset_dir,
    'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
    'G_SLICE': 'always-malloc',
  })
  subdir('elements')
  subdir('api')
  subdir('scripts')
endif
subdir('fuzz')
