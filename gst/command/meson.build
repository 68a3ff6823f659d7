vips_dep = dependency('vips', version: '>= 8.14', required: get_option('pictures'), include_type: 'system')
rtsp_dep = dependency('gstreamer-rtsp-server-1.0', required: get_option('serve'), include_type: 'system')

command_sources = files(
  'destination.c',
  'file/contents.c',
  'file/losses.c',
  'file/matroska.c',
  'file/movie.c',
  'filter.c',
  'job.c',
  'live/camera.c',
  'live/config.c',
  'live/journal.c',
  'live/packet.c',
  'live/recorder.c',
  'live/relay.c',
  'live/standby.c',
  'live/timeline.c',
  'main.c',
  'options.c',
  'pads.c',
  'report.c',
  'video/chain.c',
  'video/container.c',
  'video/decoder.c',
  'video/run.c',
  'video/sound.c',
  'video/track.c',
  vips_dep.found() ? 'file/picture.c' : 'file/no-pictures.c',
  rtsp_dep.found() ? 'live/server.c' : 'live/no-server.c',
)

command_includes = include_directories('.')
command_deps = [guided_dep, gst_dep, gst_app_dep, gst_audio_dep, gst_base_dep, gst_video_dep, vips_dep, rtsp_dep]
if rtsp_dep.found()
  command_deps += [dependency('gio-2.0'), dependency('gstreamer-rtsp-1.0')]
endif
