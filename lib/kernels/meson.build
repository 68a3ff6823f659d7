orcc = find_program('orcc', native: true)

orc_files = {}
orc_headers = []
orc_sources = []
foreach name : ['arithmetic', 'averaging', 'division', 'formulas', 'order', 'statistics', 'sums']
  source = files('orc' / name + '.orc')
  command = [orcc, '--internal', '--init-function', 'gd_orc_init_' + name, '-o', '@OUTPUT@', '@INPUT@']
  orc_files += {name: source}
  orc_headers += custom_target(input: source, output: 'orc-@0@.h'.format(name), command: command + '--header')
  orc_sources += custom_target(input: source, output: 'orc-@0@.c'.format(name), command: command + '--implementation')
endforeach

# One C source, compiled once per instruction set. The loops are written to be
# vectorised, so they are optimised whatever the build type. -ffast-math would
# undo the rounding by bias.
tier_sources = files(
  'across.c',
  'arithmetic.c',
  'averaging.c',
  'bilateral.c',
  'fitting.c',
  'formulas.c',
  'haze.c',
  'histograms.c',
  'matching.c',
  'order.c',
  'packing.c',
  'resampling.c',
  'statistics.c',
  'sums.c',
  'tier.c',
  'transpose.c',
)
tier_args = cc.get_supported_arguments('-fno-fast-math', '-fno-math-errno', '-fno-trapping-math', '-ffp-contract=fast', '-funroll-loops', '-falign-loops=32', '--param=max-unroll-times=2')
tiers = {'c': []}
dispatch_args = []
if host_machine.cpu_family() == 'x86_64'
  # UBSan's checks of every pointer double a sanitized run, so a quick build,
  # without `debug`, has them in the C tier only.
  wide_args = ['-mfma']
  if get_option('b_sanitize').contains('undefined') and not get_option('debug')
    wide_args += '-fno-sanitize=alignment,null,object-size,pointer-overflow'
  endif
  tiers += {
    'avx2': wide_args + ['-mavx2'],
    'avx512': wide_args + ['-mavx512bw', '-mavx512dq', '-mavx512vl', '-mprefer-vector-width=512'],
  }
  dispatch_args += '-DHAVE_X86_TIERS'
endif

kernel_parts = {
  'dispatch': [[files('dispatch.c', 'orc/across.c', 'orc/averaging.c', 'orc/vet.c', 'orc/table.c', 'lane-trial.c', 'trial.c'), orc_headers], dispatch_args],
  # orcc's own C is not written to our warning level.
  'orc': [orc_sources, ['-w']],
}
foreach tier, args : tiers
  args += tier_args + ['-DTIER=' + tier]
  kernel_parts += {tier: [tier_sources, args], tier + '-deep': [files('averaging.c'), args + '-DDEEP_LANES']}
endforeach

kernel_objects = []
foreach name, part : kernel_parts
  kernel_objects += static_library('kernels-' + name, part[0],
    c_args: part[1],
    include_directories: lib_includes,
    dependencies: lib_deps,
    gnu_symbol_visibility: 'hidden',
    override_options: ['optimization=3'],
    pic: true,
    build_by_default: false,
  ).extract_all_objects(recursive: false)
endforeach
