# install.sh links this for real; here it is only compiled, for the linters.
static_library('embedder', 'embedder/static-plugin.c', dependencies: gst_dep)

# `meson test` need not build more than the tests name.
programs = [dehaze_command, describe, get_variable('examples', [])]
programs += shared_library('slow-pad', 'slow-pad.c', dependencies: [gst_dep, dependency('dl')])
if cc.has_header('linux/videodev2.h')
  programs += shared_library('webcam', 'webcam.c')
endif

foreach name : ['api', 'command-cameras', 'command-footage', 'command-losses', 'command-pictures', 'command-recorder', 'command-server', 'command-usage', 'command-video', 'docs', 'examples', 'install']
  test(name, find_program(name + '.sh'),
    args: meson.project_build_root(),
    depends: programs,
    env: test_env,
    protocol: 'tap',
    suite: name.startswith('command') ? ['scripts', 'command'] : 'scripts',
    timeout: 900,
  )
endforeach
