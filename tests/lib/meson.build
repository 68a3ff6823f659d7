lib_helpers = static_library('lib-helpers', 'block.c', 'cases.c', 'haze.c', 'main.c', dependencies: support_dep)

# Each case frees all its pictures, and paging them in again takes a third of the time.
keep_heap = {'GLIBC_TUNABLES': 'glibc.malloc.mmap_max=0:glibc.malloc.trim_threshold=2000000000:glibc.malloc.hugetlb=1'}

foreach name : [
  'agf',
  'bilateral',
  'claims',
  'dehaze',
  'dehaze-judge',
  'dehaze-look',
  'dehaze-video',
  'errors',
  'gaif',
  'gaussian',
  'guided',
  'invariants',
  'kernels',
  'median',
  'memory',
  'orc-jit',
  'system',
  'two-inputs',
]
  test(name,
    executable(name, name + '.c', link_whole: lib_helpers, dependencies: support_dep),
    env: keep_heap,
    protocol: 'tap',
    suite: name == 'invariants' ? ['lib', 'threads'] : 'lib',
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
