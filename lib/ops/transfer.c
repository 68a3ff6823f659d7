/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "transfer.h"

#include "arithmetic.h"

#include <math.h>

#define SDR_GAMMA 2.4
#define REFERENCE_NITS 203
/* PQ's 10000 nits, in SDR's terms */
#define SDR_PEAK 5.08

#define TABLE_STEPS 16383

/* The curves of BT.2100. */
#define PQ_M1 0.1593017578125
#define PQ_M2 78.84375
#define PQ_C1 0.8359375
#define PQ_C2 18.8515625
#define PQ_C3 18.6875
#define HLG_A 0.17883277
#define HLG_B 0.28466892
#define HLG_C 0.55991073
/* Of a display of 1000 nits */
#define HLG_GAMMA 1.2

static double
pq_nits (double coded)
{
  double root = pow (coded, 1 / PQ_M2);

  return 1e4 * pow (MAX (root - PQ_C1, 0) / (PQ_C2 - PQ_C3 * root), 1 / PQ_M1);
}

static double
hlg_nits (double coded)
{
  double scene = coded <= 0.5 ? coded * coded / 3
                              : (exp ((coded - HLG_C) / HLG_A) + HLG_B) / 12;

  return 1e3 * pow (scene, HLG_GAMMA);
}

double
gd_value_to_sdr (double coded, GuidedTransfer transfer)
{
  if (transfer == GUIDED_TRANSFER_SDR)
    return coded;
  return pow ((transfer == GUIDED_TRANSFER_PQ ? pq_nits : hlg_nits) (coded) /
          REFERENCE_NITS,
      1 / SDR_GAMMA);
}

typedef struct {
  float to_sdr[TABLE_STEPS + 1];   /* over coded values from 0 to 1 */
  float from_sdr[TABLE_STEPS + 1]; /* over SDR's from 0 to SDR_PEAK */
} Tables;

static void
fill_tables (Tables *tables, GuidedTransfer transfer)
{
  const float *curve = tables->to_sdr;

  for (int i = 0; i <= TABLE_STEPS; i++)
    tables->to_sdr[i] =
        (float) gd_value_to_sdr ((double) i / TABLE_STEPS, transfer);

  for (int i = 0, below = 0; i <= TABLE_STEPS; i++) {
    double sdr = SDR_PEAK * i / TABLE_STEPS, onward;

    while (below < TABLE_STEPS - 1 && curve[below + 1] <= sdr)
      below++;
    onward = (sdr - curve[below]) / (curve[below + 1] - curve[below]);
    tables->from_sdr[i] = (float) ((below + MIN (onward, 1)) / TABLE_STEPS);
  }
}

static const Tables *
tables_of (GuidedTransfer transfer)
{
  static Tables tables[2];
  static gsize filled[2];
  int i = transfer == GUIDED_TRANSFER_PQ;

  if (g_once_init_enter (&filled[i])) {
    fill_tables (&tables[i], transfer);
    g_once_init_leave (&filled[i], 1);
  }
  return &tables[i];
}

static void
run_look_up (Stage *stage, int y)
{
  const float *table = *(const float *const *) stage->spec.args;
  const guint16 *index = gd_row (stage->spec.in[0], y);
  float *out = gd_row (stage->out, y);

  for (int x = 0, width = stage->width; x < width; x++)
    out[x] = table[index[x]];
}

static Rows *
look_up (const float *table, Rows *floats, double highest)
{
  static const StageClass klass = { .run = run_look_up };

  return gd_graph_add (floats->graph,
      &(StageSpec){ &klass, floats->grid,
          .in = { gd_samples (floats, TABLE_STEPS / highest, 0, TABLE_STEPS) },
          .n_out = 1, STAGE_ARGS (table) });
}

Rows *
gd_to_sdr (Rows *coded, GuidedTransfer transfer)
{
  return transfer == GUIDED_TRANSFER_SDR
      ? coded
      : look_up (tables_of (transfer)->to_sdr, coded, 1);
}

Rows *
gd_from_sdr (Rows *sdr, GuidedTransfer transfer)
{
  return transfer == GUIDED_TRANSFER_SDR
      ? sdr
      : look_up (tables_of (transfer)->from_sdr, sdr, SDR_PEAK);
}
