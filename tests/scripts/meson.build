# install.sh links this for real; here it is only compiled, for the linters.
static_library('embedder', 'embedder/static-plugin.c', dependencies: gst_dep)

foreach name : ['api', 'command-pictures', 'command-usage', 'command-video', 'docs', 'examples', 'install']
  test(name, find_program(name + '.sh'),
    args: meson.project_build_root(),
    env: test_env,
    protocol: 'tap',
    suite: 'scripts',
    timeout: 900,
  )
endforeach
