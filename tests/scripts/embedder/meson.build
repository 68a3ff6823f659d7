project('embedder', 'c')

executable('denoise', 'denoise.c', dependencies: dependency('guided-1.0'))
executable('static-plugin', 'static-plugin.c', dependencies: dependency('gstguided'))
