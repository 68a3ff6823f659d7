vips_dep = dependency('vips', version: '>= 8.14', required: get_option('pictures'), include_type: 'system')

command_sources = files(
  'camera.c',
  'container.c',
  'contents.c',
  'destination.c',
  'job.c',
  'losses.c',
  'main.c',
  'matroska.c',
  'movie.c',
  'report.c',
  'sound.c',
  'track.c',
  'video-chain.c',
  'video.c',
  vips_dep.found() ? 'picture.c' : 'no-pictures.c',
)

command_deps = [guided_dep, gst_dep, gst_app_dep, gst_audio_dep, gst_base_dep, gst_video_dep, vips_dep]
