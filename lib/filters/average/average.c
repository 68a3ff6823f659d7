/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* GAIF with the past as its smoother: past + alpha (frame - past). The past is
 * first shifted to meet the frame. Alpha is the gain of a Kalman filter, which
 * is small where the two then differ only by noise, and 1 where they do not
 * match. */

#include "ops/quantile.h"
#include "ops/resample.h"
#include "past.h"

#define MOST_NOISE_LEFT 0.002

void
gd_average_forget (gpointer state)
{
  Average *average = state;

  average->has_past[0] = average->has_past[1] = FALSE;
}

void
gd_average_clear (gpointer state)
{
  Average *average = state;

  gd_block_clear (&average->memory[0]);
  gd_block_clear (&average->memory[1]);
}

static gboolean
same_params (const Averaging *a, const Averaging *b)
{
  return a->strength == b->strength && a->noise == b->noise &&
      a->max_frames == b->max_frames;
}

/* Returns FALSE if there is nothing to take in. */
static gboolean
prepare (Past *past, const Averaging *params)
{
  gboolean searches = past->reach_x && past->n_frames,
           is_repeat = gd_look (past, searches),
           is_same = is_repeat && same_params (params, &past->params);

  past->params = *params;
  past->findings = (Findings){ past->n_frames == 0, is_repeat };
  past->starts_afresh = past->n_frames == 0 || params->max_frames == 1;
  past->has_moved = FALSE;
  past->is_still = FALSE;
  if (gd_failed (past->context) || is_same)
    return FALSE;
  if (searches && !is_repeat)
    gd_search (past);
  if (past->has_moved)
    gd_shift (past);
  for (int i = 0; i < past->n_channels; i++)
    gd_measure_channel (past, (past->lead + i) % past->n_channels);
  /* Counting on from 0 would make a later frame the first. */
  past->n_frames += past->n_frames == G_MAXUINT ? 3 : 1;
  return TRUE;
}

static void
log_findings (const Past *past)
{
  const Findings *found = &past->findings;

  if (found->is_cut)
    gd_log (
        past->context, TRUE, "a cut was found, so the average starts afresh");
  else if (found->is_repeat)
    gd_log (past->context, FALSE, "the frame repeats the last");
  else if (found->has_news)
    gd_log (past->context, FALSE,
        "noise %.2f levels of 255; the view has moved by %.2f, %.2f pixels, "
        "and %.0f%% of the past matches",
        255 * found->noise, -past->view.x / 16.0, -past->view.y / 16.0,
        100 * found->matched);
}

typedef struct {
  const Past *past;
  guint channels; /* a bit for each */
} Turn;

static void
take_in (Graph *graph, int part, gconstpointer data)
{
  const Turn *turn = data;

  for (int i = 0; i < turn->past->n_channels; i++)
    if (turn->channels >> i & 1)
      gd_take_in (graph, (Channel){ turn->past, &turn->past->channels[i] });
}

static Rows *
take_in_and_smooth (Graph *graph, int channel, gconstpointer data)
{
  const Past *past = data;
  Channel own = { past, &past->channels[channel] };
  Rows *picture = gd_take_in (graph, own);

  return gd_smooth (past, picture, &gd_weigh (graph, own)[1], past->kind.max);
}

static Rows *
smooth_again (Graph *graph, int channel, gconstpointer data)
{
  const Past *past = data;

  return gd_smooth_averaged (gd_load (graph, &past->channels[channel].picture),
      past, channel, past->kind.max);
}

const Past *
gd_average (GuidedContext *context, Average *average, const Averaging *params,
    const Picture *input, const Picture *output)
{
  Past *past = gd_past_of (
      context, average, input, gd_channels_to_filter (input, params->chroma));

  if (past) {
    gboolean has_news;

    past->context = context;
    past->input = input;
    past->ops = gd_lane_ops (context->kernels, input->max > NARROW_MAX);
    has_news = prepare (past, params);
    log_findings (past);
    if (output) {
      gd_write_planes_in_turn (context,
          &(Writing){ input, output, past->n_channels, TRUE,
              has_news ? take_in_and_smooth : smooth_again, past });
    } else if (has_news) {
      guint first = gd_is_planar (input) ? 1U << past->lead : ~0U;

      gd_run_pass (context, 1, take_in, &(Turn){ past, first });
      gd_run_pass (context, 1, take_in, &(Turn){ past, ~first });
    }
  }
  average->has_past[input->parity] = !gd_failed (context);
  return gd_failed (context) ? NULL : past;
}

Rows *
gd_smooth_averaged (Rows *lanes, const Past *past, int channel, int max)
{
  return gd_smooth (past, lanes,
      gd_load (lanes->graph, &past->channels[channel].variance_left), max);
}

const Findings *
gd_findings (const Past *past)
{
  return &past->findings;
}

Picture
gd_averaged (const Past *past)
{
  Picture picture = past->kind;

  picture.format = &past->lanes;
  for (int i = 0; i < past->n_channels; i++) {
    const Plane *plane = &past->channels[i].picture;

    picture.data[i] = plane->data;
    picture.stride[i] = (gssize) plane->pitch;
    picture.rows[i] = plane->grid.height;
  }
  return picture;
}

static double
noise_left_scale (const Past *past, double n_samples)
{
  double white = gd_lane_white (&past->kind),
         clumping = past->channels[past->lead].noise.clumping;

  return MIN (clumping * SUBBLOCK * SUBBLOCK / n_samples, 1) / white / white;
}

Rows *
gd_noise_left (Graph *graph, const Past *past, Grid grid, double n_samples)
{
  return gd_resample (
      gd_clamp_affine (
          gd_load (graph, &past->channels[past->lead].variance_left),
          noise_left_scale (past, n_samples), 0, 0, MOST_NOISE_LEFT),
      grid, MOST_NOISE_LEFT);
}

double
gd_usual_noise_left (const Past *past, double n_samples)
{
  enum {
    ALONG = 24,
    N = ALONG * ALONG
  };
  const Plane *left = &past->channels[past->lead].variance_left;
  float values[N];

  for (int i = 0; i < N; i++)
    values[i] = *(float *) gd_plane_at (left,
        (2 * (i % ALONG) + 1) * left->grid.width / (2 * ALONG),
        (2 * (i / ALONG) + 1) * left->grid.height / (2 * ALONG));
  return gd_select (values, N, N / 2) * noise_left_scale (past, n_samples);
}
