/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The elements give what the library gives, in every format and size. */

#include "rig.h"

static void
check_picture (const Element *element, Rig *rig, GstVideoInfo info)
{
  g_autoptr (Frame) input = frame_for (&info, 1);

  rig_start_afresh (rig, info);
  assert_filtered (rig_filter (rig, buffer_from_frame (&info, input)), &info,
      element_recipe (element), input);
}

/* One instance takes them all, so this changes caps mid-stream too. */
TEST (every_format_at_awkward_sizes)
{
  static const int sizes[][2] = { { 1, 1 }, { 37, 23 }, { 41, 1 }, { 1, 41 },
    { 10, 50 } };

  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);
    g_autoptr (GstCaps) caps =
        gst_pad_get_pad_template_caps (rig->element->srcpads->data);
    const GValue *formats =
        gst_structure_get_value (gst_caps_get_structure (caps, 0), "format");

    g_assert_cmpuint (gst_value_list_get_size (formats), ==, LAST_FORMAT);
    for (guint k = 0; k < LAST_FORMAT * G_N_ELEMENTS (sizes); k++) {
      GstVideoFormat format = gst_video_format_from_string (g_value_get_string (
          gst_value_list_get_value (formats, k % LAST_FORMAT)));

      check_picture (element, rig,
          video_info (
              format, sizes[k / LAST_FORMAT][0], sizes[k / LAST_FORMAT][1]));
    }
  }
}

TEST (colorimetry_and_interlacing_come_from_the_caps)
{
  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);

    for (int k = 0; k < 8; k++) {
      GstVideoInfo info;

      gst_video_info_set_interlaced_format (&info, GST_VIDEO_FORMAT_NV12,
          k & 1 ? GST_VIDEO_INTERLACE_MODE_INTERLEAVED
                : GST_VIDEO_INTERLACE_MODE_PROGRESSIVE,
          96, 54);
      info.colorimetry.matrix =
          k & 2 ? GST_VIDEO_COLOR_MATRIX_BT709 : GST_VIDEO_COLOR_MATRIX_BT601;
      info.colorimetry.range =
          k & 4 ? GST_VIDEO_COLOR_RANGE_0_255 : GST_VIDEO_COLOR_RANGE_16_235;
      if (k % 3)
        info.colorimetry.transfer = k % 3 == 1 ? GST_VIDEO_TRANSFER_ARIB_STD_B67
                                               : GST_VIDEO_TRANSFER_SMPTE2084;
      check_picture (element, rig, info);
    }
  }
}

TEST (mixed_streams_go_by_each_buffers_flag)
{
  EACH_ELEMENT (element) {
    for (int interlaced = 0; interlaced < 2; interlaced++) {
      g_autoptr (Rig) rig = rig_new (element->name);
      GstVideoInfo info = video_info (GST_VIDEO_FORMAT_YUY2, 64, 36);
      g_autoptr (Frame) input = frame_for (&info, 1);
      GstBuffer *buffer = buffer_from_frame (&info, input);

      info.interlace_mode = GST_VIDEO_INTERLACE_MODE_MIXED;
      input->image.interlaced = interlaced;
      GST_BUFFER_FLAG_SET (
          buffer, interlaced ? GST_VIDEO_BUFFER_FLAG_INTERLACED : 0);
      rig_set_info (rig, info);
      assert_filtered (
          rig_filter (rig, buffer), &info, element_recipe (element), input);
    }
  }
}

TEST (properties_reach_the_library)
{
  const struct {
    const char *description;
    Recipe recipe;
  } cases[] = {
    { "guidedfilter radius=512 epsilon=0 guide=luma",
        RECIPE (FILTER, it.filter.radius = 512, it.filter.epsilon = 0,
            it.filter.guide = GUIDED_GUIDE_LUMA) },
    { "guidedfilter guide=color subsample=2 detail=2 chroma=false n-threads=3",
        RECIPE (FILTER, it.filter.guide = GUIDED_GUIDE_COLOR,
            it.filter.subsample = 2, it.filter.detail = 2,
            it.filter.chroma = FALSE) },
    { "wgif weighting=gradient guide=luma radius=512 epsilon=0",
        RECIPE (FILTER,
            it.filter = (GuidedFilterParams){ sizeof it.filter, 512, 1, 0,
                GUIDED_GUIDE_LUMA, GUIDED_WEIGHTING_GRADIENT, TRUE }) },
    { "gaif radius=512 epsilon=0 smoother-radius=512",
        RECIPE (GAIF, it.gaif.radius = it.gaif.smoother_radius = 512,
            it.gaif.epsilon = 0) },
    { "gaif norm=l1 epsilon=2 weighting=deviation smoother=gaussian sigma=3",
        RECIPE (GAIF,
            it.gaif = (GuidedGaifParams){ sizeof it.gaif, 2, 2, GUIDED_NORM_L1,
                GUIDED_GAIF_WEIGHTING_DEVIATION, GUIDED_SMOOTHER_GAUSSIAN, 5, 3,
                TRUE }) },
    { "agf scheme=sirmed filter=guided sigma-spatial=170 sigma-range=0.2 "
      "iterations=2 median-radius=3 subsample=2",
        RECIPE (AGF,
            it.agf = (GuidedAgfParams){ sizeof it.agf, GUIDED_SCHEME_SIRMED,
                GUIDED_AGF_FILTER_GUIDED, 170, 0.2, 2, 3, 2, TRUE }) },
    { "dehaze method=dark-channel strength=0.8 patch-radius=3 radius=512 "
      "epsilon=0.02 min-transmission=0.5 subsample=2 refine=guided "
      "airlight=0xffe0d0c0 view=split split-position=0.3 "
      "ignore=0.5,0,0.25,0.5",
        RECIPE (DEHAZE,
            it.dehaze = (GuidedDehazeParams){ sizeof it.dehaze,
                GUIDED_DEHAZE_DARK_CHANNEL, 0.8, 3, 512, 0.02, 0.5, 2,
                GUIDED_REFINE_GUIDED, 0xffe0d0c0, TRUE, GUIDED_VIEW_SPLIT,
                .split_position = 0.3, .ignore = { { 0.5, 0, 0.25, 0.5 } } }) },
    { "dehaze method=veil tone-map=false",
        RECIPE (DEHAZE, it.dehaze.method = GUIDED_DEHAZE_VEIL,
            it.dehaze.tone_map = FALSE) },
    { "guidedjoint radius=512 epsilon=0",
        RECIPE (JOINT, it.joint.radius = 512, it.joint.epsilon = 0) },
    { "guidedjoint method=mgif guide=luma lambda1=0.5 lambda2=0.1 subsample=2 "
      "detail=3 contrast=2",
        RECIPE (JOINT,
            it.joint = (GuidedJointParams){ sizeof it.joint, GUIDED_JOINT_MGIF,
                GUIDED_GUIDE_LUMA, 8, 2, 0.01, 0.5, 0.1, .detail = 3,
                .contrast = 2 }) },
    { "guidedfusion method=flash smoother-radius=512 ambient-radius=3 "
      "ambient-epsilon=9 flash-radius=2 flash-epsilon=0 flash-offset=0.1",
        RECIPE (FUSION, it.fusion.method = GUIDED_FUSION_FLASH,
            it.fusion.smoother_radius = 512, it.fusion.ambient_radius = 3,
            it.fusion.ambient_epsilon = 9, it.fusion.flash_radius = 2,
            it.fusion.flash_epsilon = 0, it.fusion.flash_offset = 0.1) },
  };
  GstVideoInfo info = video_info (GST_VIDEO_FORMAT_I420, 70, 50);
  g_autoptr (Frame) input = frame_for (&info, 1);

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Rig) rig = rig_new (cases[i].description);

    rig_set_info (rig, info);
    assert_filtered (rig_filter (rig, buffer_from_frame (&info, input)), &info,
        cases[i].recipe, input);
  }
}

TEST (all_zero_and_all_maximum_frames_are_unchanged)
{
  static const GstVideoFormat formats[] = { GST_VIDEO_FORMAT_GRAY16_LE,
    GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_RGBA, GST_VIDEO_FORMAT_P010_10LE };

  EACH_ELEMENT (element) {
    g_autoptr (Rig) rig = rig_new (element->name);

    for (guint k = 0; k < 2 * G_N_ELEMENTS (formats); k++) {
      GstVideoInfo info = video_info (formats[k / 2], 33, 21);
      g_autoptr (GstBuffer) output = NULL;
      g_autoptr (Frame) frame = NULL;

      rig_set_info (rig, info);
      output = rig_filter (rig, flat_buffer (&info, k % 2));
      frame = frame_from_buffer (&info, output);
      for (int channel = 0; channel < frame->n_channels; channel++)
        g_assert_cmpfloat (sheet_max_error (frame_get (frame, channel),
                               EACH (frame_get (frame, channel), k % 2)),
            ==, 0);
    }
  }
}
