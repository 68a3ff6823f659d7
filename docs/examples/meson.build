examples = [
  executable('denoise', 'denoise.c', dependencies: guided_dep),
  executable('foggy-scene', 'foggy-scene.c', dependencies: math_dep),
]
