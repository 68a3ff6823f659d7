describe = executable('describe', 'describe.c', 'layout.c',
  c_args: '-DPRESET_DIR="@0@"'.format(preset_dir),
  dependencies: [gst_dep, guided_dep],
)
