# For the command, before it is installed.
configure_file(input: 'GstDehaze.prs', output: 'GstDehaze.prs', copy: true)
