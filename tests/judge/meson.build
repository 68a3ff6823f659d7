executable('fit-judge', 'copies.c', 'drawings.c', 'fit.c', 'photo.c', 'training.c', dependencies: [support_dep, gst_dep, gst_video_dep])
