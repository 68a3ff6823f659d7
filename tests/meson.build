sanitized = get_option('b_sanitize') != 'none'

test_includes = [lib_includes, include_directories('.')]

# The naive reference is slow enough without sanitizers.
reference = static_library('reference',
  'reference/blocks.c',
  'reference/dehaze.c',
  'reference/denoise.c',
  'reference/fusion.c',
  'reference/smoothers.c',
  c_args: sanitized ? ['-fno-sanitize=all', '-O3'] : [],
  override_options: ['optimization=3'],
  include_directories: test_includes,
  dependencies: lib_deps,
)

# Tests reach inside the library, so they link its objects.
support_dep = declare_dependency(
  link_with: static_library('support',
    'support/frame.c',
    'support/memory.c',
    'support/recipe.c',
    'support/scenes.c',
    'support/sheet.c',
    'support/statistics.c',
    'support/test.c',
    get_option('b_sanitize') == 'thread' ? 'support/tsan-glib.c' : [],
    objects: [libguided.extract_all_objects(recursive: true), reference.extract_all_objects(recursive: false)],
    c_args: [
      sanitized ? ['-DSANITIZED', '-O3'] : [],
      get_option('b_sanitize') == 'thread' ? '-fno-sanitize=all' : [],
    ],
    override_options: ['optimization=3'],
    include_directories: test_includes,
    dependencies: lib_deps,
  ),
  include_directories: test_includes,
  dependencies: lib_deps,
)

subdir('lib')
if not sanitized
  subdir('bench')
endif
if have_plugin and get_option('default_library') == 'shared'
  test_env = environment({
    'GST_PLUGIN_PATH': sanitized ? '' : meson.project_build_root() / 'gst',
    'GST_PRESET_PATH': preset_dir,
    'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
    'TEST_SANITIZED': sanitized.to_string(),
    'G_SLICE': 'always-malloc',
  })
  subdir('elements')
  subdir('judge')
  subdir('api')
  # These need GNU's tools, and read ELF files.
  if host_machine.system() == 'linux' and have_command
    subdir('scripts')
  endif
endif
subdir('fuzz')
