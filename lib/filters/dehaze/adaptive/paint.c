/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A box is first found as a rectangle of flat blocks of one colour. Its pixels
 * must then be flat too, and end in straight, sharp edges. That tells it from a
 * smooth sky or wall, which fades into its surroundings or has their outline.
 */

#include "paint.h"

#include "filters/dehaze/history.h"
#include "maps.h"

#include <string.h>

/* In shares of white: what an encoder leaves in flat paint, between blocks and
 * between pixels, and the least step at its edge. */
#define FLAT_BLOCK (1.6 / 255)
#define FLAT_PIXEL (1.1 / 255)
#define LEAST_STEP (4.5 / 255)
/* An encoder's blocks have such edges too, so this share must be plainer. */
#define PLAIN_STEP (14.0 / 255)
#define PLAIN_SHARE 0.4
#define LEAST_AREA 0.005 /* of the frame */
#define LEAST_SIDE 0.035 /* of its long side */
#define LEAST_BLOCKS 2   /* along each side */

/* Each side is looked at in so many places. Most must show its edge, and few
 * one elsewhere. A box that runs on into another needs fewer. */
#define N_PLACES 12
#define USUAL_STRAIGHT 9
#define LEAST_STRAIGHT 4
#define MOST_CROOKED 2
#define DARKEST_SKY 0.8 /* over the mean luma */
#define N_INNER_PIXELS 64
#define MOST_ROUGH_PIXELS 6

typedef struct {
  const Picture *picture;
  const Thumbnail *blocks;
  const Plane *deviation;
  const Regions *ignored; /* on the blocks */
  Sampler channels[3];    /* grey stands for all three */
  int seed[2];            /* the block whose colour the box has */
  int colour[3];          /* the same in the picture's channels */
  gboolean may_be_sky;    /* so that it must be closed all round */
  int n_edges, n_plain;   /* among the places on its sides */
  gboolean runs_on;
} Search;

static int
block_at (const Plane *plane, int x, int y)
{
  return *(const guint16 *) gd_plane_at (plane, x, y);
}

static gboolean
is_alike (const Search *self, int x, int y)
{
  const Plane *rgb = self->blocks->rgb;

  if (*(const float *) gd_plane_at (self->deviation, x, y) > FLAT_BLOCK / 2)
    return FALSE;
  for (int i = 0; i < 3; i++)
    if (ABS (block_at (&rgb[i], x, y) -
            block_at (&rgb[i], self->seed[0], self->seed[1])) >
        FLAT_BLOCK * WHITE)
      return FALSE;
  return !gd_touches (self->ignored, (Region){ x, y, 1, 1 });
}

static gboolean
are_alike (const Search *self, Region part)
{
  Grid grid = self->blocks->grid;

  if (part.x < 0 || part.y < 0 || part.x + part.width > grid.width ||
      part.y + part.height > grid.height)
    return FALSE;
  for (int y = part.y; y < part.y + part.height; y++)
    for (int x = part.x; x < part.x + part.width; x++)
      if (!is_alike (self, x, y))
        return FALSE;
  return TRUE;
}

static Region
grow (const Search *self, Region it)
{
  while (are_alike (self, (Region){ it.x + it.width, it.y, 1, it.height }))
    it.width++;
  for (; are_alike (self, (Region){ it.x - 1, it.y, 1, it.height }); it.x--)
    it.width++;
  while (are_alike (self, (Region){ it.x, it.y + it.height, it.width, 1 }))
    it.height++;
  for (; are_alike (self, (Region){ it.x, it.y - 1, it.width, 1 }); it.y--)
    it.height++;
  return it;
}

/* How far a pixel is from the box's colour, in shares of white */
static double
departure (const Search *self, int x, int y)
{
  int most = 0;

  for (int i = 0; i < 3; i++)
    most = MAX (
        most, ABS (gd_sample_at (&self->channels[i], x, y) - self->colour[i]));
  return (double) most / self->picture->max;
}

static void
take_colour (Search *self, Region it)
{
  for (int i = 0; i < 3; i++)
    self->colour[i] = gd_sample_at (
        &self->channels[i], it.x + it.width / 2, it.y + it.height / 2);
}

/* It takes the colour of these pixels first. */
static gboolean
is_flat (Search *self, Region it)
{
  int n_rough = 0;

  take_colour (self, it);
  for (int i = 0; i < N_INNER_PIXELS && n_rough <= MOST_ROUGH_PIXELS; i++)
    n_rough += departure (self, it.x + it.width * (2 * (i % 8) + 3) / 20,
                   it.y + it.height * (2 * (i / 8) + 3) / 20) > FLAT_PIXEL;
  return n_rough <= MOST_ROUGH_PIXELS;
}

/* A side is walked outward from the pixel `from`, in `direction`. */
typedef struct {
  gboolean is_upright;
  int from, direction, room;
  int start, length; /* along it */
} Side;

static double
departure_at (const Search *self, Side side, int place, int distance)
{
  int across = side.from + side.direction * CLAMP (distance, 0, side.room),
      along = side.start + side.length * (2 * place + 1) / (2 * N_PLACES);

  return side.is_upright ? departure (self, across, along)
                         : departure (self, along, across);
}

/* The distance of the first pixel beyond the paint, or 0 if it runs on. Ringing
 * before an edge is much weaker than the edge. */
static int
edge_at (const Search *self, Side side, int place, int reach)
{
  double beyond = departure_at (self, side, place, reach);

  for (int distance = 1; distance <= reach && beyond > LEAST_STEP; distance++)
    if (departure_at (self, side, place, distance) >
        MAX (beyond / 3, LEAST_STEP))
      return distance;
  return 0;
}

/* The most edges that lie on one line, whose distance it sets. */
static int
count_straight (const int edges[N_PLACES], int *distance)
{
  int most = 0;

  for (int i = 0; i < N_PLACES; i++) {
    int n_near = 0;

    for (int k = 0; k < N_PLACES && edges[i]; k++)
      n_near += (guint) (edges[k] - edges[i]) <= 1;
    if (n_near > most) {
      most = n_near;
      *distance = edges[i];
    }
  }
  return most;
}

/* Moves `edge` to the paint's, and returns whether there is one. */
static gboolean
find_edge (Search *self, Side side, int reach, int *edge)
{
  int edges[N_PLACES] = { 0 }, n_found = 0, best = 0, n_straight = 0;

  /* Places that lie far apart show soonest that it is crooked. */
  for (int k = 0, i = 0; k < N_PLACES; k++, i = (i + 5) % N_PLACES) {
    edges[i] = edge_at (self, side, i, reach);
    if (edges[i] == 0)
      continue;
    n_straight = count_straight (edges, &best);
    if (++n_found - n_straight > MOST_CROOKED)
      return FALSE;
  }
  if (n_found == 0 && side.room <= reach) {
    *edge += side.direction * side.room;
    return TRUE;
  }
  *edge += side.direction * (best - 1);
  self->runs_on |= n_straight < USUAL_STRAIGHT;
  self->n_edges += n_found;
  for (int i = 0; i < N_PLACES; i++)
    self->n_plain +=
        edges[i] && departure_at (self, side, i, best + 1) > PLAIN_STEP;
  return n_straight >= (self->may_be_sky ? N_PLACES - 1 : LEAST_STRAIGHT);
}

/* From blocks to the pixels of the box, if it is one. */
static gboolean
measure_box (Search *self, Region *it)
{
  Grid frame = self->picture->grid;
  int size = (int) self->blocks->grid.step_x, reach = 2 * size + 2;
  int left = it->x * size,
      right = MIN ((it->x + it->width) * size, frame.width), top = it->y * size,
      bottom = MIN ((it->y + it->height) * size, frame.height);
  Region inner = { left, top, right - left, bottom - top };
  /* The blocks may have been read from their first rows alone. */
  int slack = size / 2;

  bottom -= slack;
  self->n_edges = self->n_plain = self->runs_on = 0;
  if (!is_flat (self, inner) ||
      !find_edge (self,
          (Side){
              FALSE, bottom - 1, 1, frame.height - bottom, left, inner.width },
          reach + slack, &bottom) ||
      !find_edge (self, (Side){ FALSE, top, -1, top, left, inner.width }, reach,
          &top) ||
      !find_edge (self, (Side){ TRUE, left, -1, left, top, bottom - top },
          reach, &left) ||
      !find_edge (self,
          (Side){ TRUE, right - 1, 1, frame.width - right, top, bottom - top },
          reach, &right))
    return FALSE;
  *it = (Region){ left, top, right - left, bottom - top };
  return self->n_plain > PLAIN_SHARE * self->n_edges &&
      it->width * it->height >= LEAST_AREA * frame.width * frame.height &&
      MIN (it->width, it->height) >=
      LEAST_SIDE * MAX (frame.width, frame.height);
}

/* Whether it reaches the top and is not much darker than the frame's diagonal
 */
static gboolean
may_be_sky (const Search *self, Region it)
{
  const Plane *luma = &self->blocks->luma;
  double sum = 0;

  for (int i = 0; i < luma->grid.height && it.y == 0; i++)
    sum += block_at (luma, i * luma->grid.width / luma->grid.height, i);
  return it.y == 0 &&
      block_at (luma, self->seed[0], self->seed[1]) * luma->grid.height >=
      DARKEST_SKY * sum;
}

static void
add_joined (Regions *boxes, const Regions *open)
{
  for (int i = 0; i < open->n; i++) {
    Regions others = *open;
    Region it = open->at[i],
           around = { it.x - 1, it.y - 1, it.width + 2, it.height + 2 };

    others.at[i] = others.at[--others.n];
    if (gd_touches (&others, around) || gd_touches (boxes, around))
      gd_add_region (boxes, it.x, it.y, it.x + it.width, it.y + it.height);
  }
}

/* A test card is mostly boxes, of several colours, and a title card is mostly
 * the colour of its margins. Neither has a camera's picture beside its boxes.
 */
static gboolean
is_graphic (Search *self, const Regions *boxes)
{
  Grid frame = self->picture->grid;
  int n_colours = 0, n_outside = 0, most_alike = 0;

  for (int i = 0; i < boxes->n; i++) {
    gboolean is_new = TRUE;
    int n_alike = n_outside = 0;

    take_colour (self, boxes->at[i]);
    for (const Region *it = boxes->at; it < boxes->at + i; it++)
      is_new &= departure (self, it->x + it->width / 2,
                    it->y + it->height / 2) > LEAST_STEP;
    n_colours += is_new;
    for (int k = 0; k < N_PLACES * N_PLACES; k++) {
      int x = frame.width * (2 * (k % N_PLACES) + 1) / (2 * N_PLACES),
          y = frame.height * (2 * (k / N_PLACES) + 1) / (2 * N_PLACES);
      gboolean is_outside = !gd_touches (boxes, (Region){ x, y, 1, 1 });

      n_outside += is_outside;
      n_alike += is_outside && departure (self, x, y) == 0;
    }
    most_alike = MAX (most_alike, n_alike);
  }
  return 2 * most_alike > n_outside ||
      (n_colours >= 3 && 2 * n_outside < N_PLACES * N_PLACES);
}

/* A box that was found before lasts while it keeps its colour, since what lies
 * beside it may take on its colour for a while. */
static void
keep_last_boxes (Search *self, Dehazing *dehazing)
{
  Paint *kept = gd_kept_paint (dehazing), last = *kept;
  Regions *boxes = &dehazing->painted, found = *boxes;

  for (int i = 0; i < last.boxes.n; i++) {
    Region it = last.boxes.at[i];

    if (!gd_touches (&found, it) && is_flat (self, it) &&
        memcmp (self->colour, last.colours[i], sizeof self->colour) == 0)
      gd_add_region (boxes, it.x, it.y, it.x + it.width, it.y + it.height);
  }
  if (boxes->n != last.boxes.n)
    gd_log (dehazing->job->context, TRUE, "%d painted boxes are left unchanged",
        boxes->n);
  kept->boxes = *boxes;
  for (int i = 0; i < boxes->n; i++) {
    take_colour (self, boxes->at[i]);
    memcpy (kept->colours[i], self->colour, sizeof self->colour);
  }
}

void
gd_find_paint (
    Dehazing *dehazing, const Thumbnail *blocks, const Plane *deviation)
{
  Regions ignored = gd_regions_on (&dehazing->ignored, blocks->grid, 0),
          open = { 0 };
  Search self = { &dehazing->job->input, blocks, deviation, &ignored };
  Plane tried = gd_plane_new (dehazing->job->context, blocks->grid, 1);

  dehazing->painted.n = 0;
  if (!tried.data)
    return;
  for (int i = 0; i < 3; i++)
    self.channels[i] = gd_sampler (self.picture, i % self.picture->n_channels);
  memset (tried.data, 0, tried.pitch * tried.grid.height);
  for (int y = 0; y < tried.grid.height; y++) {
    for (int x = 0; x < tried.grid.width; x++) {
      Region it = { x, y, LEAST_BLOCKS, LEAST_BLOCKS };

      self.seed[0] = x;
      self.seed[1] = y;
      if (block_at (&tried, x, y) || !are_alike (&self, it))
        continue;
      it = grow (&self, it);
      for (int row = it.y; row < it.y + it.height; row++)
        memset (
            gd_plane_at (&tried, it.x, row), 1, it.width * sizeof (guint16));
      self.may_be_sky = may_be_sky (&self, it);
      if (!(self.may_be_sky && it.width == tried.grid.width) &&
          measure_box (&self, &it))
        gd_add_region (self.runs_on ? &open : &dehazing->painted, it.x, it.y,
            it.x + it.width, it.y + it.height);
    }
  }
  add_joined (&dehazing->painted, &open);
  if (is_graphic (&self, &dehazing->painted))
    dehazing->painted.n = 0;
  keep_last_boxes (&self, dehazing);
}
