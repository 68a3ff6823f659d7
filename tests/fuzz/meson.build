# Any compiler builds the target; run.sh links it with libFuzzer.
fuzz_target = static_library('fuzz-target', 'filters.c', dependencies: support_dep)
