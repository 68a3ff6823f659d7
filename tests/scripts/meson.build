# install.sh links this for real; here it is only compiled, for the linters.
static_library('embedder', 'embedder/static-plugin.c', dependencies: gst_dep)

if cc.has_header('linux/videodev2.h')
  shared_library('webcam', 'webcam.c')
endif

foreach name : ['api', 'command-cameras', 'command-footage', 'command-pictures', 'command-usage', 'command-video', 'docs', 'examples', 'install']
  test(name, find_program(name + '.sh'),
    args: meson.project_build_root(),
    env: test_env,
    protocol: 'tap',
    suite: 'scripts',
    timeout: 900,
  )
endforeach
