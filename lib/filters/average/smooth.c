/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Takes out the noise that is left, down the columns and then along the rows,
 * so that an edge is still smoothed along its length. Each is GAIF over a mean
 * of three samples: a subblock keeps its detail as far as it is rougher than
 * noise.
 */

#include "past.h"

#include <string.h>

/* The second step finds less noise. */
#define DOWN ((SmoothingRule){ 0.35F, 2.5F })
#define ALONG ((SmoothingRule){ 0.12F, 2.1F })

/* In levels of 8 bits squared, on average over a span of subblocks. Less hardly
 * survives rounding, so most of a still view needs no smoothing. */
#define VISIBLE_VARIANCE 0.4F
#define SPAN 16

/* The variance that is worth smoothing. The margin says whether there is any.
 */
static void
run_visible (Stage *stage, int y)
{
  static const float none[SPAN];
  const float *in = gd_row (stage->spec.in[0], y);
  float *out = gd_row (stage->out, y),
        least = *(const float *) stage->spec.args;
  int width = stage->width;
  guint8 is_visible[GUIDED_MAX_SIZE / SUBBLOCK / SPAN], any = FALSE;

  for (int left = 0; left < width; left += SPAN) {
    const float *span = in + MAX (MIN (left, width - SPAN), 0);
    float sums[4];

    /* Left whole, this loop becomes one vector. */
    _Pragma ("GCC unroll 1") for (int i = 0; i < 4; i++) sums[i] =
        span[i] + span[4 + i] + (span[8 + i] + span[12 + i]);
    any |= is_visible[left / SPAN] =
        width < SPAN || sums[0] + sums[2] + (sums[1] + sums[3]) > SPAN * least;
  }
  out[-1] = any;
  for (int left = 0; left < width && any; left += SPAN)
    memcpy (
        out + left, is_visible[left / SPAN] ? in + left : none, sizeof none);
}

typedef struct {
  const Past *past;
  float unit; /* of the output, along the rows */
  int along;  /* the bytes to the next column, or 0 to smooth downward */
} Axis;

static Neighbours
neighbours_of (const Rows *rows, Axis axis, int y)
{
  const guint8 *at = gd_row (rows, y);

  return axis.along ? (Neighbours){ (const Lanes *) (at - axis.along),
    (const Lanes *) at, (const Lanes *) (at + axis.along) }
                    : (Neighbours){ gd_nearest_row (rows, y - 1),
                        (const Lanes *) at, gd_nearest_row (rows, y + 1) };
}

static gsize
row_size (const Stage *stage)
{
  return gd_whole_lines (sizeof (float) * (stage->width + 2 * SUBBLOCK)) +
      CACHE_LINE;
}

static guint64
two_rows (const Stage *stage)
{
  return 2 * row_size (stage);
}

static void
find_shares (const Stage *stage, Lanes *shares, const float *variance, int top)
{
  Axis axis = *(const Axis *) stage->spec.args;
  const Rows *picture = stage->spec.in[0];
  SmoothingRule rule = axis.along ? ALONG : DOWN;
  float smoothing = (float) axis.past->params.smoothing;
  gsize size = gd_type_size (picture->type);
  guint8 *sums = (guint8 *) stage->scratch + row_size (stage) + CACHE_LINE;
  Neighbours rows[SUBBLOCK];

  for (int i = 0; i < SUBBLOCK; i++)
    rows[i] =
        neighbours_of (picture, axis, MIN (top + i, picture->grid.height - 1));
  gd_lanes_sum_roughness (axis.past->ops, (Lanes *) sums, rows, stage->width);
  for (int i = 0; i < SUBBLOCK + 1; i++)
    gd_pad_row (sums - i * size, picture->type, stage->width + 2 * i);
  gd_lanes_find_shares (axis.past->ops, shares, (Lanes *) sums, variance,
      (SmoothingRule){ smoothing * rule.usual, smoothing * rule.scale },
      gd_divide_up (stage->width, SUBBLOCK));
}

static void
run_smooth (Stage *stage, int y)
{
  Axis axis = *(const Axis *) stage->spec.args;
  const float *variance = gd_row (stage->spec.in[1], y / SUBBLOCK);
  void *out = gd_row (stage->out, y);
  Neighbours rows;

  if (variance[-1] == 0) {
    if (axis.along)
      gd_lanes_to_samples (axis.past->ops, out, gd_row (stage->spec.in[2], y),
          axis.unit, stage->width);
    return;
  }
  if (y == stage->first || y % SUBBLOCK == 0)
    find_shares (stage, stage->scratch, variance, y - y % SUBBLOCK);
  rows = neighbours_of (stage->spec.in[0], axis, y);
  if (axis.along) {
    gd_lanes_smooth_to_samples (
        axis.past->ops, out, &rows, stage->scratch, axis.unit, stage->width);
  } else {
    gd_lanes_smooth (axis.past->ops, out, &rows, stage->scratch, stage->width);
    gd_pad_row (out, stage->spec.type, stage->width);
  }
}

Rows *
gd_smooth (const Past *past, Rows *lanes, Rows *variance_left, int max)
{
  static const StageClass choosing = { .run = run_visible },
                          smoothing = { two_rows, NULL, run_smooth };
  const float level = (float) LANE_RANGE / 256;
  float least =
      past->kind.max > NARROW_MAX ? 0 : VISIBLE_VARIANCE * level * level;
  Axis down = { past },
       along = { past, gd_lane_white (&past->kind) / (float) max,
         (int) gd_type_size (lanes->type) };
  Rows *visible = gd_graph_add (lanes->graph,
      &(StageSpec){ &choosing, variance_left->grid,
          gd_reach (variance_left->grid, SPAN, 0), { variance_left },
          .n_out = 1, .margin = 1, STAGE_ARGS (least) });
  /* This leaves the rows unwritten that have nothing to smooth. */
  Rows *halfway = gd_graph_add (lanes->graph,
      &(StageSpec){ &smoothing, lanes->grid,
          gd_reach (lanes->grid, 2, SUBBLOCK), { lanes, visible }, .n_out = 1,
          .type = lanes->type, .margin = 1, STAGE_ARGS (down) });

  return gd_graph_add (lanes->graph,
      &(StageSpec){ &smoothing, lanes->grid,
          gd_reach (lanes->grid, 3, SUBBLOCK - 1), { halfway, visible, lanes },
          .n_reaching = 2, .n_out = 1, .type = ROW_SAMPLES, .max = max,
          STAGE_ARGS (along) });
}
