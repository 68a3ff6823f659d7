/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs a row kernel of two tables on the same random rows, with guard bytes
 * around each output, to see that they agree. */

#pragma once

#include "kernels.h"

#define TRIAL_MAX_WIDTH 300

/* Rows are described by a letter each:
 *   b bytes   s 8-bit samples   S 16-bit samples   i integers   l 64-bit ones
 *   f floats of either sign     p positive floats  u floats from 0 to 0.9
 *   c covariances  P packed lines  n counts  h their reciprocals
 *   g, G sums of samples and of their squares   d, D the same as doubles
 * A digit before a letter gives that many per column, and a dash stands for a
 * row that the kernel does not use. */
typedef struct {
  const char *name;
  gsize offset;
  const char *out, *in;
  gconstpointer call; /* with the constants */
  gsize n_at;         /* the offset of its `n` */
} Trial;

/* There is at least one for every row kernel. */
const Trial *gd_trials (guint *count);

static inline RowKernel *
gd_kernel_on_trial (const Trial *trial, const Kernels *table)
{
  return G_STRUCT_MEMBER_P (table, trial->offset);
}

/* Whether the two agree over n columns, and write to nothing else. */
gboolean gd_trial_passes (
    const Trial *trial, RowKernel tried, RowKernel trusted, int n, GRand *rand);

/* Whether value x of two rows of this kind is near enough. */
gboolean gd_values_agree (
    char kind, const void *got, const void *expected, int x);

/* A kernel of 16-bit integers with arguments of its own, which must agree
 * exactly. `run` calls it on rows of random lanes. */
#define LANE_TRIAL_ROWS 14
#define LANE_TRIAL_MARGIN 32

typedef struct {
  const char *name;
  gsize offset;
  void (*run) (const Kernels *table, guint16 *rows, gssize pitch, int n);
} LaneTrial;

const LaneTrial *gd_lane_trials (guint *count);

void gd_fill_lane_trial (guint16 *rows, gssize pitch, GRand *rand);

gboolean gd_lane_trial_passes (const LaneTrial *trial, const Kernels *tried,
    const Kernels *trusted, int n, GRand *rand);
