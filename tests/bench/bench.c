/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Prints the tables of docs/performance.md. */

#include "chart.h"
#include "core/format.h"
#include "measure.h"
#include "peers.h"

#include <stdio.h>

#define FULL_HD 1920, 1080

static double seconds = 0.3;
static gboolean quick;
static char *chart_path, *pattern;

static Bar bars[32];
static int n_bars;

typedef struct {
  const char *name;
  Workload workload;
  gboolean charted;
} Case;

static gboolean
is_wanted (const char *name)
{
  return !pattern || g_regex_match_simple (pattern, name, 0, 0);
}

static void
print_cell (const char *format, double value)
{
  g_autofree char *text =
      value > 0 ? g_strdup_printf (format, value) : g_strdup ("-");

  printf (" %s |", text);
}

static void
add_bar (const char *label, double value)
{
  if (value > 0 && n_bars < (int) G_N_ELEMENTS (bars)) {
    g_strlcpy (bars[n_bars].label, label, sizeof bars[n_bars].label);
    bars[n_bars++].value = value;
  }
}

static double
time_opencv (gboolean colour)
{
  Frames frames = frames_for (&(Workload){ RECIPE (FILTER),
      colour ? GUIDED_FORMAT_RGB : GUIDED_FORMAT_GRAY8, FULL_HD });
  double milliseconds =
      opencv_milliseconds (frames.input->memory[0], FULL_HD, colour ? 3 : 1);

  frames_clear (&frames);
  return milliseconds;
}

static void
print_case (
    const char *name, const Workload *workload, gboolean charted, double opencv)
{
  static const GuidedBackend others[] = { GUIDED_BACKEND_AVX2,
    GUIDED_BACKEND_ORC, GUIDED_BACKEND_C };
  g_autofree char *label =
      g_strdup_printf ("%s, %s", name, gd_format (workload->format)->name);
  const Recipe *recipe = &workload->recipe;
  Measurement one;
  Frames frames;

  if (!is_wanted (label))
    return;
  frames = frames_for (workload);
  one = measure (recipe, &frames, GUIDED_BACKEND_AUTO, 1, seconds);

  printf ("| %s |", label);
  print_cell ("%.2f", one.milliseconds);
  print_cell ("%.2f",
      quick ? 0
            : measure (recipe, &frames, GUIDED_BACKEND_AUTO, 2, seconds)
                  .milliseconds);
  for (guint i = 0; i < G_N_ELEMENTS (others); i++)
    print_cell ("%.1f",
        quick ? 0
              : measure (recipe, &frames, others[i], 1, seconds).milliseconds);
  print_cell ("%.1f",
      quick ? 0
            : measure (recipe, &frames, GUIDED_BACKEND_ORC, 2, seconds)
                  .milliseconds);
  print_cell ("%.1f×", opencv / one.milliseconds);
  print_cell ("%.0f", one.milliseconds / copy_milliseconds (&frames));
  print_cell ("%.1f", one.megabytes);
  printf ("\n");
  if (charted)
    add_bar (label, opencv / one.milliseconds);
  frames_clear (&frames);
}

#define ON(format) GUIDED_FORMAT_##format, FULL_HD

static void
print_filters (double opencv, double opencv_colour)
{
  const Case cases[] = {
    { "guidedfilter", { RECIPE (FILTER), ON (GRAY8) }, TRUE },
    { "guidedfilter", { RECIPE (FILTER), ON (GRAY16_LE) } },
    { "guidedfilter", { RECIPE (FILTER), ON (NV12) }, TRUE },
    { "guidedfilter", { RECIPE (FILTER), ON (YUY2) } },
    { "guidedfilter", { RECIPE (FILTER), ON (BGRx) } },
    { "guidedfilter", { RECIPE (FILTER), ON (P010_10LE) } },
    { "guidedfilter radius=64",
        { RECIPE (FILTER, it.filter.radius = 64), ON (GRAY8) } },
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
    { "wgif",
        { RECIPE (FILTER, it.filter.weighting = GUIDED_WEIGHTING_VARIANCE),
            ON (NV12) } },
    { "wgif weighting=gradient",
        { RECIPE (FILTER, it.filter.weighting = GUIDED_WEIGHTING_GRADIENT),
            ON (GRAY8) } },
    { "gaif", { RECIPE (GAIF), ON (GRAY8) }, TRUE },
    { "gaif", { RECIPE (GAIF), ON (NV12) } },
    { "gaif norm=l1",
        { RECIPE (GAIF, it.gaif.norm = GUIDED_NORM_L1), ON (I420) } },
    { "gaif weighting=deviation",
        { RECIPE (GAIF, it.gaif.weighting = GUIDED_GAIF_WEIGHTING_DEVIATION),
            ON (I420) } },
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
    { "agf sigma-spatial=20",
        { RECIPE (AGF, it.agf.sigma_spatial = 20), ON (I420) } },
    { "agf scheme=rgf",
        { RECIPE (AGF, it.agf.scheme = GUIDED_SCHEME_RGF), ON (I420) } },
    { "agf scheme=sir",
        { RECIPE (AGF, it.agf.scheme = GUIDED_SCHEME_SIR), ON (I420) } },
    { "agf scheme=sirmed",
        { RECIPE (AGF, it.agf.scheme = GUIDED_SCHEME_SIRMED), ON (I420) } },
    { "agf filter=guided",
        { RECIPE (AGF, it.agf.filter = GUIDED_AGF_FILTER_GUIDED), ON (I420) } },
    { "dehaze", { RECIPE (DEHAZE), ON (NV12) }, TRUE },
    { "dehaze", { RECIPE (DEHAZE), ON (YUY2) } },
    { "dehaze", { RECIPE (DEHAZE), ON (BGRx) } },
    { "dehaze", { RECIPE (DEHAZE), ON (P010_10LE) } },
    { "dehaze method=dark-channel",
        { RECIPE (DEHAZE, it.dehaze.method = GUIDED_DEHAZE_DARK_CHANNEL),
            ON (NV12) } },
    { "dehaze method=dark-channel subsample=1",
        { RECIPE (DEHAZE, it.dehaze.method = GUIDED_DEHAZE_DARK_CHANNEL,
              it.dehaze.subsample = 1),
            ON (NV12) } },
    { "dehaze method=veil",
        { RECIPE (DEHAZE, it.dehaze.method = GUIDED_DEHAZE_VEIL), ON (NV12) } },
    { "guidedjoint", { RECIPE (JOINT), ON (GRAY8) }, TRUE },
    { "guidedjoint, 256×144 mask on NV12",
        { RECIPE (JOINT, it.joint.radius = 16, it.joint.epsilon = 1e-4),
            ON (GRAY8), GUIDED_FORMAT_NV12, 7.5 } },
    { "guidedjoint method=mgif",
        { RECIPE (JOINT, it.joint.method = GUIDED_JOINT_MGIF), ON (I420) } },
    { "guidedjoint method=gaif",
        { RECIPE (JOINT, it.joint.method = GUIDED_JOINT_GAIF), ON (I420) } },
    { "guidedfusion", { RECIPE (FUSION), ON (I420) } },
    { "guidedfusion method=mgif",
        { RECIPE (FUSION, it.fusion.method = GUIDED_FUSION_MGIF), ON (I420) } },
    { "guidedfusion method=flash",
        { RECIPE (FUSION, it.fusion.method = GUIDED_FUSION_FLASH),
            ON (I420) } },
  };

  for (const Case *c = cases; c < cases + G_N_ELEMENTS (cases); c++)
    print_case (c->name, &c->workload, c->charted,
        c->workload.recipe.filter.guide == GUIDED_GUIDE_COLOR ? opencv_colour
                                                              : opencv);
}

static void
print_peer (const char *name, double milliseconds, double opencv)
{
  if (milliseconds > 0)
    printf ("| %s | %.1f | | | | | | %.3g× | | |\n", name, milliseconds,
        opencv / milliseconds);
}

static void
print_main_table (gboolean all_formats)
{
  double opencv = time_opencv (FALSE),
         opencv_colour = is_wanted ("guide=color") ? time_opencv (TRUE) : 0;
  double ffmpeg = is_wanted ("FFmpeg") ? ffmpeg_milliseconds (FULL_HD) : 0;

  printf (
      "| 1920×1080 | ms | 2 threads | avx2 | orc | c | orc, 2 threads | "
      "Speed-up | Copies | MB |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
  print_peer ("OpenCV, GRAY8", opencv, opencv);
  print_peer ("OpenCV, colour guide, RGB", opencv_colour, opencv_colour);
  print_peer ("FFmpeg, GRAY8", ffmpeg, opencv);
  add_bar ("FFmpeg guided, GRAY8", ffmpeg > 0 ? opencv / ffmpeg : 0);
  add_bar ("OpenCV ximgproc", 1);

  if (!all_formats)
    print_filters (opencv, opencv_colour);
  for (GuidedFormat format = GUIDED_FORMAT_GRAY8;
       all_formats && format <= LAST_FORMAT; format++) {
    print_case ("guidedfilter", &(Workload){ RECIPE (FILTER), format, FULL_HD },
        FALSE, opencv);
    print_case ("dehaze", &(Workload){ RECIPE (DEHAZE), format, FULL_HD },
        FALSE, opencv);
  }
}

static void
print_scaled (const char *name, const Workload *workload)
{
  g_autofree char *label = g_strdup_printf ("%s, %s, %d×%d", name,
      gd_format (workload->format)->name, workload->width, workload->height);
  g_autofree char *searched = g_strconcat ("scaling ", label, NULL);
  Measurement one;
  Frames frames;

  if (!is_wanted (searched))
    return;
  frames = frames_for (workload);
  one = measure (&workload->recipe, &frames, GUIDED_BACKEND_AUTO, 1, seconds);
  printf ("| %s |", label);
  print_cell (
      "%.2f", one.milliseconds * 1e6 / workload->width / workload->height);
  print_cell ("%.2f", one.milliseconds);
  print_cell ("%.2f",
      quick ? 0
            : measure (
                  &workload->recipe, &frames, GUIDED_BACKEND_AUTO, 2, seconds)
                  .milliseconds);
  print_cell ("%.1f", one.megabytes);
  printf ("\n");
  frames_clear (&frames);
}

static void
print_scaling_table (void)
{
  static const int heights[] = { 180, 720, 1080, 2160, 4320 },
                   radii[] = { 2, 16, 32, 64, 128, 256, 512 };

  printf ("\n| Size and radius | ns per pixel | ms | 2 threads | MB "
          "|\n|---|--:|--:|--:|--:|\n");
  for (guint i = 0; i < G_N_ELEMENTS (heights); i++)
    print_scaled ("guidedfilter",
        &(Workload){ RECIPE (FILTER), GUIDED_FORMAT_GRAY8, heights[i] * 16 / 9,
            heights[i] });
  for (guint i = 0; i < G_N_ELEMENTS (radii); i++) {
    g_autofree char *name =
        g_strdup_printf ("guidedfilter radius=%d", radii[i]);

    print_scaled (name,
        &(Workload){
            RECIPE (FILTER, it.filter.radius = radii[i]), ON (GRAY8) });
  }
  for (guint i = 0; i < G_N_ELEMENTS (heights); i++)
    print_scaled ("dehaze",
        &(Workload){ RECIPE (DEHAZE), GUIDED_FORMAT_NV12, heights[i] * 16 / 9,
            heights[i] });
}

int
main (int argc, char **argv)
{
  gboolean all_formats = FALSE;
  const GOptionEntry options[] = {
    { "only", 'o', 0, G_OPTION_ARG_STRING, &pattern,
        "Run only the rows that match", "REGEX" },
    { "formats", 'f', 0, G_OPTION_ARG_NONE, &all_formats,
        "Time every pixel format in place of every filter" },
    { "quick", 'q', 0, G_OPTION_ARG_NONE, &quick,
        "Time only the best back end, on one thread" },
    { "seconds", 's', 0, G_OPTION_ARG_DOUBLE, &seconds,
        "Time spent on each figure (0.3)", "S" },
    { "chart", 'c', 0, G_OPTION_ARG_FILENAME, &chart_path,
        "Write a chart of the speed-ups", "SVG" },
    { NULL },
  };
  g_autoptr (GOptionContext) parser =
      g_option_context_new ("- milliseconds per frame");
  g_autoptr (GError) error = NULL;

  g_option_context_add_main_entries (parser, options, NULL);
  if (g_option_context_parse (parser, &argc, &argv, &error)) {
    print_main_table (all_formats);
    print_scaling_table ();
    if (chart_path)
      chart_write (chart_path,
          "Speed-up over one OpenCV guided-filter pass (1080p, one thread)",
          bars, n_bars, &error);
  }
  if (error)
    g_printerr ("%s\n", error->message);
  return error != NULL;
}
