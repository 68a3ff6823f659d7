# Tests reach inside the library, so they link its objects.
support_dep = declare_dependency(
  link_with: static_library('support',
    'support/frame.c',
    'support/recipe.c',
    'support/scenes.c',
    'support/sheet.c',
    objects: libguided.extract_all_objects(recursive: true),
    include_directories: lib_includes,
    dependencies: lib_deps,
  ),
  include_directories: [lib_includes, include_directories('.')],
  dependencies: lib_deps,
)

subdir('bench')
