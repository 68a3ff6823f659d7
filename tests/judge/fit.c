/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* fit-judge HAZY CLEAR > judge-weights.h
 *
 * Fits the judge of `adaptive` to the pictures in two folders and their
 * subfolders, and reports on standard error how it does on those left out. */

#include "copies.h"
#include "drawings.h"
#include "photo.h"
#include "support/statistics.h"
#include "support/test.h"
#include "training.h"

#include <gst/gst.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define N_FOLDS 10
#define N_DRAWINGS 90
#define NUMBERS_PER_LINE 11

/* The pictures of one folder. Each has N_COPIES examples in a row. */
typedef struct {
  char *folder;
  gboolean is_hazy;
  int first, end;
} Set;

typedef struct {
  GuidedContext *context;
  GArray *examples, *sets;
  GPtrArray *props; /* the clear pictures */
} Corpus;

static void
add_picture (Corpus *corpus, Colours photo, gboolean is_hazy)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (corpus->examples->len);

  if (!is_hazy)
    g_ptr_array_add (corpus->props, frame_from_rgb (GUIDED_FORMAT_NV12, photo));
  for (Copy copy = 0; copy < N_COPIES; copy++) {
    Example example = { .is_hazy = is_hazy || copy >= COPY_MISTED };

    /* A hazy picture needs no fogged copies, so those weigh nothing. */
    if (!is_hazy || copy < COPY_MISTED) {
      const Frame *prop =
          corpus->props->pdata[ANY (0, (int) corpus->props->len - 1)];
      g_autoptr (Frame) frame = copy_new (photo, copy, prop, rand);

      memcpy (example.values, statistics_of (corpus->context, frame).values,
          sizeof example.values);
      example.weight = copy_kinds[copy].weight;
    }
    g_array_append_val (corpus->examples, example);
  }
  sheets_free ();
}

/* Of the examples from `first` on. Those with neighbouring names often come
 * from one camera, so they are left out of a fit together. */
static void
add_set (Corpus *corpus, const char *folder, gboolean is_hazy, int first)
{
  int end = (int) corpus->examples->len, n = (end - first) / N_COPIES;

  for (int e = first; e < end; e++)
    g_array_index (corpus->examples, Example, e).fold =
        (e - first) / N_COPIES * N_FOLDS / n;
  if (n > 0)
    g_array_append_vals (
        corpus->sets, &(Set){ g_strdup (folder), is_hazy, first, end }, 1);
}

static int
compare_paths (gconstpointer a, gconstpointer b)
{
  return strcmp (*(char *const *) a, *(char *const *) b);
}

/* Adds the folder's pictures as one set, and queues its subfolders. */
static void
add_folder (Corpus *corpus, const char *folder, gboolean is_hazy,
    GPtrArray *queue, GError **error)
{
  g_autoptr (GDir) dir = g_dir_open (folder, 0, error);
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  int first = (int) corpus->examples->len;

  for (const char *name; dir && (name = g_dir_read_name (dir));)
    g_ptr_array_add (paths, g_build_filename (folder, name, NULL));
  g_ptr_array_sort (paths, compare_paths);
  for (guint i = 0; i < paths->len && !*error; i++) {
    Colours photo;

    if (g_file_test (paths->pdata[i], G_FILE_TEST_IS_DIR)) {
      g_ptr_array_add (queue, g_strdup (paths->pdata[i]));
      continue;
    }
    photo = photo_read (paths->pdata[i], error);
    if (!*error)
      add_picture (corpus, photo, is_hazy);
  }
  add_set (corpus, folder, is_hazy, first);
}

static void
add_class (Corpus *corpus, const char *folder, gboolean is_hazy, GError **error)
{
  g_autoptr (GPtrArray) queue = g_ptr_array_new_with_free_func (g_free);
  guint before = corpus->examples->len;

  g_ptr_array_add (queue, g_strdup (folder));
  for (guint i = 0; i < queue->len && !*error; i++)
    add_folder (corpus, queue->pdata[i], is_hazy, queue, error);
  if (!*error && corpus->examples->len == before)
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
        "%s holds no pictures", folder);
}

/* Photographs alone do not teach that flat surfaces are no haze. */
static void
add_drawings (Corpus *corpus)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  int first = (int) corpus->examples->len;

  for (int n = 0; n < N_DRAWINGS; n++)
    add_picture (corpus, drawing_new (n, rand), FALSE);
  add_set (corpus, "generated pictures", FALSE, first);
}

/* A set weighs as the square root of its size, so that a rare kind of scene is
 * not drowned out, and both classes weigh the same. */
static void
balance (Corpus *corpus)
{
  Example *examples = (Example *) corpus->examples->data;
  const Set *sets = (Set *) corpus->sets->data;
  double totals[2] = { 0 };

  for (guint s = 0; s < corpus->sets->len; s++)
    totals[sets[s].is_hazy] += sqrt (sets[s].end - sets[s].first);
  for (guint s = 0; s < corpus->sets->len; s++)
    for (int e = sets[s].first; e < sets[s].end; e++)
      examples[e].weight /=
          totals[sets[s].is_hazy] * sqrt (sets[s].end - sets[s].first);
}

static void
report (const Corpus *corpus)
{
  const Example *examples = (Example *) corpus->examples->data;
  Network networks[N_FOLDS];

  for (int fold = 0; fold < N_FOLDS; fold++)
    networks[fold] = train (examples, (int) corpus->examples->len, fold);

  g_printerr ("Percent misjudged, of pictures left out of the fit\n");
  for (Copy copy = 0; copy < N_COPIES; copy++)
    g_printerr ("%8s", copy_kinds[copy].name);
  g_printerr (" touched pictures\n");
  for (guint s = 0; s < corpus->sets->len; s++) {
    Set set = g_array_index (corpus->sets, Set, s);
    int wrong[N_COPIES] = { 0 }, touched = 0,
        n = (set.end - set.first) / N_COPIES;

    for (int e = set.first; e < set.end; e++) {
      double activations[N_UNITS],
          log_odds = gd_network_log_odds (
              &networks[examples[e].fold], examples[e].values, activations);

      wrong[e % N_COPIES] += examples[e].weight > 0 &&
          (log_odds > (CLEAR_LOG_ODDS + HAZY_LOG_ODDS) / 2) !=
              examples[e].is_hazy;
      touched += e % N_COPIES == COPY_PLAIN && log_odds > CLEAR_LOG_ODDS;
    }
    for (Copy copy = 0; copy < N_COPIES; copy++)
      g_printerr ("%8.0f", 100.0 * wrong[copy] / n);
    g_printerr ("%8.0f %8d %s\n", 100.0 * touched / n, n, set.folder);
  }
}

static void
print_numbers (const double *numbers)
{
  for (int i = 0; i < N_STATISTICS; i++)
    printf ("%s%8.4f,", i % NUMBERS_PER_LINE ? "" : "\n    ", numbers[i]);
}

static void
print_weights (const Corpus *corpus)
{
  Network network = train (
      (Example *) corpus->examples->data, (int) corpus->examples->len, -1);

  printf ("/* SPDX-License-Identifier: LGPL-2.1-or-later */\n\n"
          "/* Written by fit-judge. The fingerprint is that of the statistics "
          "it saw. */\n\n"
          "#pragma once\n\n/* clang-format off */\n"
          "static const Network judge_network = { %.4f, {\n",
      network.bias);
  for (const Unit *unit = network.units; unit < network.units + N_UNITS;
       unit++) {
    printf ("  { %.4f, %.4f, {", unit->output_weight, unit->bias);
    print_numbers (unit->weights);
    printf (" } },\n");
  }
  printf ("} };\n\nstatic const double judge_fingerprint[N_STATISTICS] = {");
  print_numbers (statistics_fingerprint ().values);
  printf (" };\n/* clang-format on */\n");
}

static void
clear_set (gpointer set)
{
  g_free (((Set *) set)->folder);
}

int
main (int argc, char **argv)
{
  g_autoptr (GuidedContext) context = guided_context_new ();
  g_autoptr (GArray) examples = g_array_new (FALSE, FALSE, sizeof (Example));
  g_autoptr (GArray) sets = g_array_new (FALSE, FALSE, sizeof (Set));
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) props =
      g_ptr_array_new_with_free_func ((GDestroyNotify) frame_free);
  Corpus corpus = { context, examples, sets, props };

  gst_init (&argc, &argv);
  if (argc != 3) {
    g_printerr (
        "usage: fit-judge HAZY_FOLDER CLEAR_FOLDER > judge-weights.h\n");
    return 2;
  }
  g_array_set_clear_func (sets, clear_set);
  add_class (&corpus, argv[2], FALSE, &error);
  if (!error)
    add_class (&corpus, argv[1], TRUE, &error);
  if (error) {
    g_printerr ("fit-judge: %s\n", error->message);
    return 1;
  }
  add_drawings (&corpus);
  balance (&corpus);
  report (&corpus);
  print_weights (&corpus);
  return 0;
}
