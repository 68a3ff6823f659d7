# For the command, before it is installed.
foreach name : ['Agf', 'Dehaze', 'Gaif', 'GuidedDenoise', 'GuidedFilter', 'Wgif']
  configure_file(input: 'Gst@0@.prs'.format(name), output: '@PLAINNAME@', copy: true)
endforeach
