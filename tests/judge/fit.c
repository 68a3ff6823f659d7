/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* fit-judge HAZY CLEAR > judge-weights.h
 *
 * Fits the judge of `adaptive` to the pictures in two folders and their
 * subfolders, and reports on standard error how it does on those left out. */

#include "filters/dehaze/adaptive/judge.h"
#include "logistic.h"
#include "photo.h"
#include "support/scenes.h"

#include <gst/gst.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define N_FOLDS 10
#define N_DRAWINGS 12

/* Each picture weighs about 1 over all its copies. */
static const double copy_weights[N_COPIES] = { 0.2, 0.2, 0.05, 0.1, 0.05, 0.15,
  0.15, 0.1, 0.1, 0.2 };

/* The pictures of one folder. Each has N_COPIES examples in a row. */
typedef struct {
  char *folder;
  gboolean is_hazy;
  int first, end;
} Set;

typedef struct {
  GuidedContext *context;
  GArray *examples, *sets;
} Corpus;

static void
measure_job (const Job *job)
{
  static const GuidedDehazeParams params = GUIDED_DEHAZE_PARAMS_INIT;
  Example *example = *(Example *const *) job->params;
  Dehazing dehazing = { job, &params };
  Survey glance = gd_glance (&dehazing, 1);

  if (!gd_failed (job->context))
    memcpy (example->values, gd_haze_statistics (job->context, &glance).values,
        sizeof example->values);
}

static void
add_picture (Corpus *corpus, Colours photo, gboolean is_hazy, GError **error)
{
  int index = (int) corpus->examples->len / N_COPIES;
  g_autoptr (GRand) rand = g_rand_new_with_seed (index);

  for (Copy copy = 0; copy < N_COPIES && !*error; copy++) {
    g_autoptr (Frame) input = photo_copy (photo, copy, rand);
    g_autoptr (Frame) unused = frame_new_like (input, NULL);
    Example example = { .is_hazy = is_hazy || copy == COPY_FOGGED,
      .weight = is_hazy && copy == COPY_FOGGED ? 0 : copy_weights[copy],
      .fold = index % N_FOLDS };

    gd_call (corpus->context,
        &(Call){ CALL_SAME_SIZE, measure_job, (Example *[]){ &example },
            &input->image, &unused->image },
        error);
    g_array_append_val (corpus->examples, example);
  }
  sheets_free ();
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
  Set set = { NULL, is_hazy, (int) corpus->examples->len };

  for (const char *name; dir && (name = g_dir_read_name (dir));)
    g_ptr_array_add (paths, g_build_filename (folder, name, NULL));
  g_ptr_array_sort (paths, compare_paths);
  for (guint i = 0; i < paths->len && !*error; i++)
    if (g_file_test (paths->pdata[i], G_FILE_TEST_IS_DIR))
      g_ptr_array_add (queue, g_strdup (paths->pdata[i]));
    else
      add_picture (corpus, photo_read (paths->pdata[i], error), is_hazy, error);

  set.end = (int) corpus->examples->len;
  if (set.end > set.first) {
    set.folder = g_strdup (folder);
    g_array_append_val (corpus->sets, set);
  }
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

/* Photographs alone do not teach that flat, drawn surfaces are no haze. */
static void
add_drawings (Corpus *corpus, GError **error)
{
  Set set = { g_strdup ("generated towns"), FALSE,
    (int) corpus->examples->len };

  for (int n = 0; n < N_DRAWINGS && !*error; n++) {
    Colours town = scene_town (320 + 40 * n, 270 + 15 * n, 1000 + n, 0).clear;
    Sheet channel = town.c[n % 3];

    town.c[n % 3] = EACH (channel, 0.02 * n + (1 - 0.02 * n) * channel.v[i]);
    add_picture (corpus, town, FALSE, error);
  }
  set.end = (int) corpus->examples->len;
  g_array_append_val (corpus->sets, set);
}

/* A set weighs as the square root of its size, so that a rare kind of scene is
 * not drowned out, and both classes weigh the same. */
static void
balance (Corpus *corpus)
{
  Example *examples = (Example *) corpus->examples->data;
  const Set *sets = (Set *) corpus->sets->data;
  double totals[2] = { 0 },
         n_pictures = (double) corpus->examples->len / N_COPIES;

  for (guint s = 0; s < corpus->sets->len; s++)
    totals[sets[s].is_hazy] += sqrt (sets[s].end - sets[s].first);
  for (guint s = 0; s < corpus->sets->len; s++)
    for (int e = sets[s].first; e < sets[s].end; e++)
      examples[e].weight *= N_COPIES * n_pictures / 2 /
          totals[sets[s].is_hazy] / sqrt (sets[s].end - sets[s].first);
}

static void
report (const Corpus *corpus)
{
  const Example *examples = (Example *) corpus->examples->data;
  Fit fits[N_FOLDS];

  for (int fold = 0; fold < N_FOLDS; fold++)
    fits[fold] = logistic_fit (examples, (int) corpus->examples->len, fold);

  g_printerr ("Percent misjudged, of pictures left out of the fit\n");
  for (Copy copy = 0; copy < N_COPIES; copy++)
    g_printerr ("%8s", copy_names[copy]);
  g_printerr (" touched pictures\n");
  for (guint s = 0; s < corpus->sets->len; s++) {
    Set set = g_array_index (corpus->sets, Set, s);
    int wrong[N_COPIES] = { 0 }, touched = 0,
        n = (set.end - set.first) / N_COPIES;

    for (int e = set.first; e < set.end; e++) {
      double odds = logistic_odds (&fits[examples[e].fold], &examples[e]);

      wrong[e % N_COPIES] +=
          (odds > (CLEAR_ODDS + HAZY_ODDS) / 2) != examples[e].is_hazy;
      touched += e % N_COPIES == COPY_PLAIN && odds > CLEAR_ODDS;
    }
    for (Copy copy = 0; copy < N_COPIES; copy++)
      g_printerr ("%8.0f", 100.0 * wrong[copy] / n);
    g_printerr ("%8.0f %8d %s\n", 100.0 * touched / n, n, set.folder);
  }
}

static void
print_weights (const Corpus *corpus)
{
  Fit fit = logistic_fit (
      (Example *) corpus->examples->data, (int) corpus->examples->len, -1);

  printf ("/* SPDX-License-Identifier: LGPL-2.1-or-later */\n\n"
          "/* Written by fit-judge. The weights are in the order of the "
          "statistics. */\n\n"
          "#pragma once\n\n/* clang-format off */\n"
          "static const double judge_bias = %.4f;\n"
          "static const double judge_weights[N_STATISTICS] = {",
      fit.bias);
  for (int i = 0; i < N_STATISTICS; i++)
    printf ("%s%8.4f,", i % 3 ? " " : "\n  ", fit.weights[i]);
  printf ("\n};\n/* clang-format on */\n");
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
  Corpus corpus = { context, examples, sets };

  gst_init (&argc, &argv);
  if (argc != 3) {
    g_printerr (
        "usage: fit-judge HAZY_FOLDER CLEAR_FOLDER > judge-weights.h\n");
    return 2;
  }
  g_array_set_clear_func (sets, clear_set);
  for (int i = 1; i <= 2 && !error; i++)
    add_class (&corpus, argv[i], i == 1, &error);
  if (!error)
    add_drawings (&corpus, &error);
  if (error) {
    g_printerr ("fit-judge: %s\n", error->message);
    return 1;
  }
  balance (&corpus);
  report (&corpus);
  print_weights (&corpus);
  return 0;
}
