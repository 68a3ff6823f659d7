lib_helpers = static_library('lib-helpers', 'block.c', 'cases.c', 'footage.c', 'haze.c', 'main.c', dependencies: support_dep)

foreach name : [
  'agf',
  'bilateral',
  'claims',
  'dehaze',
  'dehaze-deep',
  'dehaze-judge',
  'dehaze-look',
  'dehaze-masks',
  'dehaze-video',
  'denoise',
  'denoise-feeds',
  'denoise-formulas',
  'denoise-motion',
  'denoise-video',
  'errors',
  'gaif',
  'gaussian',
  'guided',
  'invariants',
  'kernels',
  'median',
  'memory',
  'neighbours',
  'orc-jit',
  'two-inputs',
] + (cc.has_header('linux/seccomp.h') ? ['system'] : [])
  test(name,
    executable(name, name + '.c', link_whole: lib_helpers, dependencies: support_dep),
    protocol: 'tap',
    suite: name in ['denoise', 'denoise-formulas', 'invariants'] ? ['lib', 'threads'] : 'lib',
    timeout: 600,
  )
endforeach

# ORC falls back to C in silence when it cannot compile a program.
foreach name, source : orc_files
  foreach target : name == 'division' ? ['sse'] : ['sse', 'neon']
    test('orc-@0@-@1@'.format(name, target), orcc,
      args: ['--assembly', '--target', target, '-o', meson.current_build_dir() / '@0@-@1@.s'.format(name, target), source],
      suite: 'lib',
    )
  endforeach
endforeach
