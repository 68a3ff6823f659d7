/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "past.h"

#define EXTRA_BITS 4

static gboolean
same_kind (const Picture *a, const Picture *b)
{
  return a->format == b->format && gd_same_grid (a->grid, b->grid) &&
      a->max == b->max && a->matrix == b->matrix &&
      a->limited_range == b->limited_range && a->transfer == b->transfer;
}

/* Places the planes after the struct at `base`, or only measures them while
 * that is NULL. Returns the size of it all. */
static guint64
lay_out (Past *past, guint8 *base)
{
  guint64 used = gd_whole_lines (sizeof *past);

  for (int i = 0; i < past->n_channels; i++) {
    PastChannel *own = &past->channels[i];
    Plane *planes[] = { &own->picture, &own->uncertainty,
      &own->next_uncertainty, &own->level, &own->change, &own->square };
    Grid grid = gd_channel_grid (&past->kind, i);

    for (guint k = 0; k < G_N_ELEMENTS (planes); k++) {
      Plane *plane = planes[k];

      *plane = (Plane){ k ? gd_coarser_grid (grid, CELL, CELL) : grid };
      /* Kernels that run on must not reach a row that another thread stores. */
      plane->pitch =
          gd_whole_lines (sizeof (float) * (plane->grid.width + WHOLE_VECTORS));
      plane->data = base ? base + used : NULL;
      used += (guint64) plane->pitch * plane->grid.height;
    }
  }
  return used + KERNEL_OVERREAD * sizeof (float);
}

Past *
gd_past_of (GuidedContext *context, const Picture *input, int n_channels)
{
  Block *block = &context->pasts[input->parity];
  Past *past = (Past *) block->data,
       fresh = { .n_channels = n_channels,
         .kind = *input,
         .floats = gd_format_of_floats (input->format) };
  guint64 size;

  if (context->has_past[input->parity] && past->n_channels == n_channels &&
      same_kind (&past->kind, input))
    return past;

  size = lay_out (&fresh, NULL);
  context->has_past[input->parity] = gd_block_reserve (block, size);
  if (!context->has_past[input->parity]) {
    context->missing_bytes = size;
    return NULL;
  }
  lay_out (&fresh, block->data);
  past = (Past *) block->data;
  *past = fresh;
  return past;
}

int
gd_past_white (const Past *past)
{
  return past->kind.max * MIN (1 << EXTRA_BITS, G_MAXUINT16 / past->kind.max);
}

Picture
gd_past_picture (const Past *past)
{
  Picture picture = past->kind;

  picture.format = &past->floats;
  for (int i = 0; i < past->n_channels; i++) {
    const Plane *plane = &past->channels[i].picture;

    picture.data[i] = plane->data;
    picture.stride[i] = (gssize) plane->pitch;
    picture.rows[i] = plane->grid.height;
  }
  return picture;
}
