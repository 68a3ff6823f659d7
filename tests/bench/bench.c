/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Prints the tables of docs/performance.md. A shared machine is slow for
 * seconds at a time, so everything is timed in several rounds, with OpenCV
 * beside each row, and the best time is kept. */

#include "cases.h"
#include "chart.h"
#include "formats/format.h"
#include "kernels.h"
#include "peers.h"

#include <stdio.h>

static double seconds = 0.1;
static int n_rounds = 3;
static gboolean quick;
static char *chart_path, *pattern;

/* The scaling table has only the first two. */
static const struct {
  GuidedBackend backend;
  int n_threads;
} columns[] = { { GUIDED_BACKEND_AUTO, 1 }, { GUIDED_BACKEND_AUTO, 2 },
  { GUIDED_BACKEND_AVX2, 1 }, { GUIDED_BACKEND_ORC, 1 },
  { GUIDED_BACKEND_ORC, 2 }, { GUIDED_BACKEND_C, 1 } };

#define N_STREAMS 32

typedef enum {
  TABLE_MAIN,
  TABLE_SCALING,
  TABLE_STREAMS,
} Table;

/* Times are milliseconds, and 0 where there is none. */
typedef struct {
  Case what;
  char label[80];
  Table table;
  double times[G_N_ELEMENTS (columns)], copy, megabytes;
} Row;

typedef struct {
  GArray *rows;
  double opencv, opencv_colour, ffmpeg, hqdn3d;
} Results;

#define EACH_ROW(row, results)                                                 \
  for (Row *row = (Row *) (results)->rows->data,                               \
           *end = row + (results)->rows->len;                                  \
       row < end; row++)

static gboolean
is_wanted (const char *label)
{
  return !pattern || g_regex_match_simple (pattern, label, 0, 0);
}

/* Frees `cases`. */
static void
add_rows (Results *results, GArray *cases, Table table)
{
  for (guint i = 0; i < cases->len; i++) {
    Row row = { g_array_index (cases, Case, i), .table = table };
    const Workload *workload = &row.what.workload;
    g_autofree char *size =
        g_strdup_printf (", %d×%d", workload->width, workload->height);

    g_snprintf (row.label, sizeof row.label, "%s, %s%s%s", row.what.name,
        gd_format (workload->format)->name, table != TABLE_MAIN ? size : "",
        table == TABLE_STREAMS ? ", " G_STRINGIFY (N_STREAMS) " streams" : "");
    if (is_wanted (row.label))
      g_array_append_val (results->rows, row);
  }
  g_array_unref (cases);
}

static void
keep_best (double *best, double time)
{
  if (*best == 0 || time < *best)
    *best = time;
}

static gboolean
has_colour_guide (const Row *row)
{
  return row->what.workload.recipe.filter.guide == GUIDED_GUIDE_COLOR;
}

static void
time_row (Results *results, Row *row)
{
  Frames frames = frames_for (&row->what.workload);
  guint n_columns = quick           ? 1
      : row->table == TABLE_SCALING ? 2
                                    : G_N_ELEMENTS (columns);

  if (has_colour_guide (row))
    keep_best (&results->opencv_colour,
        opencv_milliseconds (frames.inputs[0]->memory[0], FULL_HD, 3));
  for (guint i = 0; i < n_columns; i++) {
    Measurement taken = measure (&row->what.workload.recipe, &frames,
        columns[i].backend, columns[i].n_threads, seconds);

    keep_best (&row->times[i], taken.milliseconds);
    if (i == 0)
      row->megabytes = taken.megabytes;
  }
  keep_best (&row->copy, copy_milliseconds (&frames));
  frames_clear (&frames);
}

static void
time_streams (Row *row)
{
  Measurement taken = measure_streams (&row->what.workload, N_STREAMS);

  keep_best (&row->times[0], taken.milliseconds);
  row->megabytes = taken.megabytes;
}

static void
time_round (Results *results)
{
  Frames grey =
      frames_for (&(Workload){ RECIPE (FILTER), GUIDED_FORMAT_GRAY8, FULL_HD });

  if (is_wanted ("FFmpeg"))
    keep_best (&results->ffmpeg, ffmpeg_milliseconds (FULL_HD));
  if (is_wanted ("FFmpeg hqdn3d, beside guideddenoise")) {
    Frames noisy = frames_for (
        &(Workload){ RECIPE (DENOISE), GUIDED_FORMAT_I420, FULL_HD });
    g_autoptr (GByteArray) bytes = g_byte_array_new ();

    for (int i = 0; i < 3 * noisy.n_inputs; i++)
      g_byte_array_append (bytes, noisy.inputs[i / 3]->memory[i % 3],
          noisy.inputs[i / 3]->size[i % 3]);
    keep_best (&results->hqdn3d, hqdn3d_milliseconds (bytes, FULL_HD));
    frames_clear (&noisy);
  }
  EACH_ROW (row, results) {
    keep_best (&results->opencv,
        opencv_milliseconds (grey.inputs[0]->memory[0], FULL_HD, 1));
    if (row->table == TABLE_STREAMS)
      time_streams (row);
    else
      time_row (results, row);
  }
  frames_clear (&grey);
}

static double
speed_up (const Results *results, const Row *row)
{
  return (has_colour_guide (row) ? results->opencv_colour : results->opencv) /
      row->times[0];
}

static void
print_cell (int decimals, double value, const char *unit)
{
  if (value > 0)
    printf (" %.*f%s |", decimals, value, unit);
  else
    printf (" - |");
}

static void
print_peer (const char *name, double milliseconds, double opencv)
{
  if (milliseconds > 0)
    printf ("| %s | %.1f | | | | | | %.2g× | | |\n", name, milliseconds,
        opencv / milliseconds);
}

static void
print_main_table (const Results *results)
{
  printf ("| 1920×1080 | ms | 2 threads | avx2 | orc | orc, 2 threads | c | "
          "Speed-up | Copies | MB |\n"
          "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
  print_peer ("OpenCV, GRAY8", results->opencv, results->opencv);
  print_peer ("OpenCV, colour guide, RGB", results->opencv_colour,
      results->opencv_colour);
  print_peer ("FFmpeg, GRAY8", results->ffmpeg, results->opencv);
  print_peer ("FFmpeg hqdn3d, I420", results->hqdn3d, results->opencv);
  EACH_ROW (row, results) {
    if (row->table != TABLE_MAIN)
      continue;
    printf ("| %s |", row->label);
    for (guint i = 0; i < G_N_ELEMENTS (columns); i++)
      print_cell (i < 2 ? 2 : 1, row->times[i], "");
    print_cell (1, speed_up (results, row), "×");
    print_cell (0, row->times[0] / row->copy, "");
    print_cell (1, row->megabytes, "");
    printf ("\n");
  }
}

static void
print_scaling_table (const Results *results)
{
  printf ("\n| Size and radius | ms | 2 threads | ns per pixel | MB "
          "|\n|---|--:|--:|--:|--:|\n");
  EACH_ROW (row, results) {
    const Workload *workload = &row->what.workload;

    if (row->table != TABLE_SCALING)
      continue;
    printf ("| %s |", row->label);
    print_cell (2, row->times[0], "");
    print_cell (2, row->times[1], "");
    print_cell (
        2, row->times[0] * 1e6 / workload->width / workload->height, "");
    print_cell (1, row->megabytes, "");
    printf ("\n");
  }
}

static void
print_streams_table (const Results *results)
{
  printf ("\n| Many cameras | Frames per second per core | MB in all "
          "|\n|---|--:|--:|\n");
  EACH_ROW (row, results)
    if (row->table == TABLE_STREAMS)
      printf ("| %s | %.0f | %.0f |\n", row->label, 1000 / row->times[0],
          row->megabytes);
}

static void
write_chart (const Results *results, GError **error)
{
  Bar *bars = g_newa (Bar, results->rows->len + 2);
  int n_bars = 0;

  if (results->opencv == 0) {
    g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
        "The chart needs OpenCV: install libopencv-contrib-dev, and configure "
        "again");
    return;
  }
  if (results->ffmpeg > 0)
    bars[n_bars++] =
        (Bar){ "FFmpeg guided, GRAY8", results->opencv / results->ffmpeg };
  bars[n_bars++] = (Bar){ "OpenCV ximgproc", 1 };
  EACH_ROW (row, results)
    if (row->what.charted)
      bars[n_bars++] = (Bar){ row->label, speed_up (results, row) };
  chart_write (chart_path,
      "Speed-up over one OpenCV guided-filter pass (1080p, one thread)", bars,
      n_bars, error);
}

int
main (int argc, char **argv)
{
  gboolean all_formats = FALSE, kernels = FALSE;
  const GOptionEntry options[] = {
    { "only", 'o', 0, G_OPTION_ARG_STRING, &pattern,
        "Run only the rows that match", "REGEX" },
    { "formats", 'f', 0, G_OPTION_ARG_NONE, &all_formats,
        "Time every pixel format in place of every filter" },
    { "kernels", 'k', 0, G_OPTION_ARG_NONE, &kernels,
        "Time only the 16-bit kernels, ORC's beside the compiler's" },
    { "quick", 'q', 0, G_OPTION_ARG_NONE, &quick,
        "Time only the best back end, on one thread" },
    { "seconds", 's', 0, G_OPTION_ARG_DOUBLE, &seconds,
        "Time spent on each figure in each round (0.1)", "S" },
    { "rounds", 'r', 0, G_OPTION_ARG_INT, &n_rounds, "Number of rounds (3)",
        "N" },
    { "chart", 'c', 0, G_OPTION_ARG_FILENAME, &chart_path,
        "Write a chart of the speed-ups", "SVG" },
    { NULL },
  };
  g_autoptr (GOptionContext) parser =
      g_option_context_new ("- milliseconds per frame");
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (Row));
  g_autoptr (GError) error = NULL;
  Results results = { rows };

  g_option_context_add_main_entries (parser, options, NULL);
  if (g_option_context_parse (parser, &argc, &argv, &error) && kernels) {
    print_kernels_table ();
  } else if (!error) {
    add_rows (&results, all_formats ? cases_of_formats () : cases_of_filters (),
        TABLE_MAIN);
    add_rows (&results, cases_of_scaling (), TABLE_SCALING);
    add_rows (&results, cases_of_streams (), TABLE_STREAMS);
    for (int round = 0; round < MAX (n_rounds, 1); round++)
      time_round (&results);
    print_main_table (&results);
    print_scaling_table (&results);
    print_streams_table (&results);
    if (chart_path)
      write_chart (&results, &error);
  }
  if (error)
    g_printerr ("%s\n", error->message);
  return error != NULL;
}
