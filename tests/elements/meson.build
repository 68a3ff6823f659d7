element_deps = [support_dep, gst_dep, gst_video_dep]
foreach name : ['allocators', 'check', 'controller']
  element_deps += dependency('gstreamer-@0@-1.0'.format(name), required: get_option('tests'), disabler: true)
endforeach
rtsp_dep = dependency('gstreamer-rtsp-server-1.0', required: get_option('tests'), disabler: true)

element_helpers = static_library('element-helpers', 'levels.c', 'main.c', 'record.c', 'rig.c',
  c_args: '-DPLUGIN_FILE="@0@"'.format(gstguided.full_path()),
  dependencies: element_deps,
)

# Freed memory in a thread's cache counts as in use, and would look like a leak.
element_env = test_env
element_env.set('GLIBC_TUNABLES', 'glibc.malloc.tcache_count=0')

foreach name, suites : {
  'accumulation': 'elements',
  'buffers': 'elements',
  'camera': 'network',
  'control': ['elements', 'threads'],
  'devices': ['elements', 'threads'],
  'lifecycle': ['elements', 'threads'],
  'live': ['elements', 'threads'],
  'logging': 'elements',
  'pairing': ['elements', 'threads'],
  'pixels': 'elements',
  'stress': ['elements', 'threads'],
  'timestamps': ['elements', 'threads'],
}
  test(name,
    executable(name, name + '.c',
      c_args: '-DPRESET_DIR="@0@"'.format(preset_dir),
      link_whole: element_helpers,
      dependencies: [element_deps, name == 'camera' ? rtsp_dep : []],
    ),
    depends: gstguided,
    env: element_env,
    protocol: 'tap',
    suite: suites,
    timeout: 600,
  )
endforeach
