executable('fit-judge', 'fit.c', 'logistic.c', 'photo.c', dependencies: [support_dep, gst_dep, gst_video_dep])
