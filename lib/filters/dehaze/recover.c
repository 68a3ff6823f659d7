/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "recover.h"

#include "formats/colour.h"
#include "ops/arithmetic.h"
#include "ops/resample.h"
#include "ops/splice.h"

typedef struct {
  const Dehazing *dehazing;
  const Recovery *recovery;
} Recovering;

double
gd_min_transmission (const Dehazing *dehazing, double own_choice)
{
  return MAX (
      SETTING (dehazing, min_transmission, own_choice), LEAST_TRANSMISSION);
}

Rows *
gd_without_haze (Rows *less_airlight, double airlight, Rows *gain)
{
  return gd_multiply_add (
      1, less_airlight, gain, gd_constant (gain->graph, gain->grid, airlight));
}

/* The model is linear, so it holds for Y, U and V as it does for R, G and B. */
static Rows *
recover_directly (
    const Dehazing *dehazing, Rows *input, int channel, Rows *gain)
{
  Conversion from_rgb = gd_from_rgb (&dehazing->job->input);
  double airlight = gd_convert (&from_rgb, channel, dehazing->airlight);

  return gd_amplify (
      input, gd_resample (gain, input->grid, 1 / LEAST_TRANSMISSION), airlight);
}

static Rows *
from_rgb (const Picture *picture, Rows *rgb[3], int channel)
{
  Conversion conversion = gd_from_rgb (picture);
  Rows *on_grid[3];

  for (int i = 0; i < 3; i++)
    on_grid[i] = gd_resample (rgb[i], gd_channel_grid (picture, channel), 1);
  return gd_samples (
      gd_mix3 (on_grid, conversion.matrix[channel], conversion.offset[channel]),
      1, 0, picture->max);
}

static Rows *
recover_with_tone (const Recovering *recovering, int channel, Rows *gain)
{
  const Picture *input = &recovering->dehazing->job->input;
  Conversion to_rgb = gd_to_rgb (input);
  Rows *rgb[3];

  for (int i = 0; i < 3; i++) {
    double airlight = recovering->dehazing->airlight[i];

    to_rgb.offset[i] -= airlight;
    rgb[i] = recovering->recovery->tone (
        gd_without_haze (
            gd_read_converted (gain->graph, input, &to_rgb, i, input->grid),
            airlight, gain),
        recovering->recovery->data);
  }
  return from_rgb (input, rgb, channel);
}

static Rows *
recover_channel (Graph *graph, int channel, gconstpointer data)
{
  const Recovering *recovering = data;
  const Dehazing *dehazing = recovering->dehazing;
  Rows *gain = recovering->recovery->gain (graph, recovering->recovery->data);

  return recovering->recovery->tone
      ? recover_with_tone (recovering, channel, gain)
      : recover_directly (dehazing,
            gd_read (graph, &dehazing->job->input, channel), channel, gain);
}

static Rows *
inverse_of_gain (Graph *graph, gconstpointer data)
{
  const Recovery *recovery = ((const Recovering *) data)->recovery;

  return gd_reciprocal (1, recovery->gain (graph, recovery->data), 0);
}

void
gd_recover (const Dehazing *dehazing, const Recovery *recovery)
{
  gd_write_view (dehazing,
      &(Views){ recover_channel, inverse_of_gain,
          &(Recovering){ dehazing, recovery } });
}

typedef struct {
  const Dehazing *dehazing;
  const Views *views;
} Viewing;

static Rows *
view_channel (Graph *graph, int channel, gconstpointer data)
{
  const Viewing *viewing = data;
  const Views *views = viewing->views;
  const Picture *picture = &viewing->dehazing->job->input;
  Rows *shown;

  switch (viewing->dehazing->params->view) {
    case GUIDED_VIEW_TRANSMISSION:
      shown = views->result ? views->transmission (graph, views->data)
                            : gd_constant (graph, picture->grid, 1);
      return from_rgb (picture, (Rows *[]){ shown, shown, shown }, channel);
    case GUIDED_VIEW_SPLIT:
      return gd_splice (gd_read (graph, picture, channel),
          views->result (graph, channel, views->data),
          (int) (picture->grid.width *
              viewing->dehazing->params->split_position));
    default:
      return views->result (graph, channel, views->data);
  }
}

void
gd_write_view (const Dehazing *dehazing, const Views *views)
{
  const Job *job = dehazing->job;

  if (dehazing->params->view != GUIDED_VIEW_TRANSMISSION &&
      (!views->result || dehazing->params->strength == 0))
    gd_copy_job (job);
  else
    gd_write_picture (job->context,
        &(Writing){ &job->input, &job->output, job->input.n_channels, TRUE,
            view_channel, &(Viewing){ dehazing, views } });
}
