/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "cases.h"

#include "formats/format.h"

#define ON(format) GUIDED_FORMAT_##format, FULL_HD

static GArray *
cases_new (void)
{
  return g_array_new (FALSE, FALSE, sizeof (Case));
}

static void
add (GArray *cases, const char *name, Workload workload)
{
  g_array_append_vals (cases, &(Case){ g_intern_string (name), workload }, 1);
}

GArray *
cases_of_filters (void)
{
  const Case cases[] = {
    { "guidedfilter", { RECIPE (FILTER), ON (GRAY8) }, TRUE },
    { "guidedfilter", { RECIPE (FILTER), ON (GRAY16_LE) } },
    { "guidedfilter", { RECIPE (FILTER), ON (NV12) }, TRUE },
    { "guidedfilter", { RECIPE (FILTER), ON (BGRx) } },
    { "guidedfilter", { RECIPE (FILTER), ON (P010_10LE) } },
    { "guidedfilter radius=16 subsample=4",
        { RECIPE (FILTER, it.filter.radius = 16, it.filter.subsample = 4),
            ON (GRAY8) },
        TRUE },
    { "guidedfilter guide=luma",
        { RECIPE (FILTER, it.filter.guide = GUIDED_GUIDE_LUMA), ON (I420) } },
    { "guidedfilter guide=color",
        { RECIPE (FILTER, it.filter.guide = GUIDED_GUIDE_COLOR), ON (RGB) },
        TRUE },
    { "wgif",
        { RECIPE (FILTER, it.filter.weighting = GUIDED_WEIGHTING_VARIANCE),
            ON (GRAY8) },
        TRUE },
    { "wgif weighting=gradient",
        { RECIPE (FILTER, it.filter.weighting = GUIDED_WEIGHTING_GRADIENT),
            ON (GRAY8) } },
    { "gaif", { RECIPE (GAIF), ON (GRAY8) }, TRUE },
    { "gaif", { RECIPE (GAIF), ON (NV12) } },
    { "gaif weighting=median-stack",
        { RECIPE (GAIF, it.gaif.weighting = GUIDED_GAIF_WEIGHTING_MEDIAN_STACK),
            ON (I420) } },
    { "gaif smoother=gaussian",
        { RECIPE (GAIF, it.gaif.smoother = GUIDED_SMOOTHER_GAUSSIAN),
            ON (I420) } },
    { "gaif smoother=median",
        { RECIPE (GAIF, it.gaif.smoother = GUIDED_SMOOTHER_MEDIAN),
            ON (I420) } },
    { "gaif smoother=median smoother-radius=8",
        { RECIPE (GAIF, it.gaif.smoother = GUIDED_SMOOTHER_MEDIAN,
              it.gaif.smoother_radius = 8),
            ON (I420) } },
    { "agf", { RECIPE (AGF), ON (I420) } },
    { "agf subsample=1", { RECIPE (AGF, it.agf.subsample = 1), ON (I420) } },
    { "agf scheme=rgf",
        { RECIPE (AGF, it.agf.scheme = GUIDED_SCHEME_RGF), ON (I420) } },
    { "agf filter=guided",
        { RECIPE (AGF, it.agf.filter = GUIDED_AGF_FILTER_GUIDED), ON (I420) } },
    { "guideddenoise", { RECIPE (DENOISE), ON (I420) } },
    { "guideddenoise, panning", { RECIPE (DENOISE), ON (I420), .pan = 2 } },
    { "guideddenoise follow-motion=false, panning",
        { RECIPE (DENOISE, it.denoise.follow_motion = FALSE), ON (I420),
            .pan = 2 } },
    { "guideddenoise", { RECIPE (DENOISE), ON (P010_10LE) } },
    { "guideddenoise", { RECIPE (DENOISE), ON (P016_LE) } },
    { "dehaze", { RECIPE (DEHAZE), ON (NV12) }, TRUE },
    { "dehaze, panning", { RECIPE (DEHAZE), ON (NV12), .pan = 2 } },
    { "dehaze temporal-denoise=false",
        { RECIPE (DEHAZE, it.dehaze.temporal_denoise = FALSE), ON (NV12) },
        TRUE },
    { "dehaze clarity=0 denoise=0",
        { RECIPE (DEHAZE, it.dehaze.clarity = it.dehaze.denoise = 0),
            ON (NV12) } },
    { "dehaze, clear scene", { RECIPE (DEHAZE), ON (NV12), .is_clear = TRUE } },
    { "dehaze", { RECIPE (DEHAZE), ON (YUY2) } },
    { "dehaze", { RECIPE (DEHAZE), ON (BGRx) } },
    { "dehaze", { RECIPE (DEHAZE), ON (P010_10LE) } },
    { "dehaze method=dark-channel",
        { RECIPE (DEHAZE, it.dehaze.method = GUIDED_DEHAZE_DARK_CHANNEL),
            ON (NV12) } },
    { "dehaze method=veil",
        { RECIPE (DEHAZE, it.dehaze.method = GUIDED_DEHAZE_VEIL), ON (NV12) } },
    { "guidedjoint", { RECIPE (JOINT), ON (GRAY8) }, TRUE },
    { "guidedjoint, 256×144 mask on NV12",
        { RECIPE (JOINT, it.joint.radius = 16, it.joint.epsilon = 1e-4),
            ON (GRAY8), GUIDED_FORMAT_NV12, 7.5 } },
    { "guidedjoint method=mgif",
        { RECIPE (JOINT, it.joint.method = GUIDED_JOINT_MGIF), ON (I420) } },
    { "guidedfusion", { RECIPE (FUSION), ON (I420) } },
    { "guidedfusion method=flash",
        { RECIPE (FUSION, it.fusion.method = GUIDED_FUSION_FLASH),
            ON (I420) } },
  };

  return g_array_append_vals (cases_new (), cases, G_N_ELEMENTS (cases));
}

GArray *
cases_of_formats (void)
{
  GArray *cases = cases_new ();

  for (GuidedFormat format = GUIDED_FORMAT_GRAY8; format <= LAST_FORMAT;
       format++) {
    add (cases, "guidedfilter", (Workload){ RECIPE (FILTER), format, FULL_HD });
    add (cases, "dehaze", (Workload){ RECIPE (DEHAZE), format, FULL_HD });
  }
  return cases;
}

static void
add_sizes (GArray *cases, const char *name, Recipe recipe, GuidedFormat format)
{
  /* The main table has 1080. */
  static const int heights[] = { 360, 720, 2160, 4320 };

  for (guint i = 0; i < G_N_ELEMENTS (heights); i++)
    add (cases, name,
        (Workload){ recipe, format, heights[i] * 16 / 9, heights[i] });
}

GArray *
cases_of_scaling (void)
{
  static const int radii[] = { 2, 64, 128, 512 };
  GArray *cases = cases_new ();

  add_sizes (cases, "guidedfilter", RECIPE (FILTER), GUIDED_FORMAT_GRAY8);
  for (guint i = 0; i < G_N_ELEMENTS (radii); i++) {
    g_autofree char *name =
        g_strdup_printf ("guidedfilter radius=%d", radii[i]);

    add (cases, name,
        (Workload){ RECIPE (FILTER, it.filter.radius = radii[i]), ON (GRAY8) });
  }
  add_sizes (cases, "dehaze", RECIPE (DEHAZE), GUIDED_FORMAT_NV12);
  add_sizes (cases, "dehaze temporal-denoise=false",
      RECIPE (DEHAZE, it.dehaze.temporal_denoise = FALSE), GUIDED_FORMAT_NV12);
  return cases;
}

GArray *
cases_of_streams (void)
{
  GArray *cases = cases_new ();

  for (int temporal = 1; temporal >= 0; temporal--)
    add (cases, temporal ? "dehaze" : "dehaze temporal-denoise=false",
        (Workload){ RECIPE (DEHAZE, it.dehaze.temporal_denoise = temporal),
            GUIDED_FORMAT_NV12, 640, 360 });
  return cases;
}
