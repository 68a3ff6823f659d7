/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Haze removal. Input and output share one format and size. */

#pragma once

#include <guided/smooth.h>

G_BEGIN_DECLS

#define GUIDED_MAX_STRENGTH 2.0
#define GUIDED_MAX_CLARITY 2.0
#define GUIDED_MAX_DENOISE 2.0
#define GUIDED_MAX_SMOOTHING_TIME 3600.0
#define GUIDED_MAX_IGNORED 16

/* The time of a frame that has none; it is taken to follow after 1/30 s. */
#define GUIDED_TIME_NONE G_MAXUINT64

typedef enum {
  GUIDED_DEHAZE_ADAPTIVE,     /* safe to leave on; spares clear scenes */
  GUIDED_DEHAZE_DARK_CHANNEL, /* the dark channel prior */
  GUIDED_DEHAZE_VEIL,         /* Tarel's veil, refined by GAIF */
} GuidedDehazeMethod;

typedef enum {
  GUIDED_REFINE_WGIF,
  GUIDED_REFINE_GUIDED,
} GuidedRefine;

typedef enum {
  GUIDED_VIEW_RESULT,
  GUIDED_VIEW_SPLIT,        /* the input on the left, the result on the right */
  GUIDED_VIEW_TRANSMISSION, /* white where clear, black where opaque */
} GuidedView;

/* In fractions of the frame's width and height, from its top left corner. */
typedef struct {
  double x, y, width, height;
} GuidedRectangle;

typedef struct {
  gsize size;
  GuidedDehazeMethod method;
  double strength; /* scales the haze removed; 0 changes nothing */

  /* For each of these five, 0 is the method's own choice. */
  int patch_radius;        /* of the window in which haze is measured */
  int radius;              /* of the filter that fits the haze to the edges */
  double epsilon;          /* of that filter */
  double min_transmission; /* contrast grows by at most 1 / this; up to 1 */
  int subsample;           /* estimate on a grid this much coarser */

  GuidedRefine refine; /* for ADAPTIVE and DARK_CHANNEL */
  guint32 airlight;    /* the haze's colour as 0xAARRGGBB; 0 estimates it */
  gboolean tone_map;   /* for VEIL: restore the input's brightness */
  GuidedView view;
  double smoothing_time; /* seconds; 0 takes every frame alone */

  /* For ADAPTIVE */
  double clarity; /* contrast and light beyond the haze model; 0 adds none */
  double denoise; /* how firmly noise is kept from being amplified */
  double color_correction; /* the share of the haze's cast to remove, 0..1 */
  gboolean detect_haze;    /* FALSE treats every frame as hazy */

  /* How many low bits of samples deeper than 8 bits hold data. 0 is all. */
  int significant_bits;

  /* For ADAPTIVE: average frames where that pays, to see further. */
  gboolean temporal_denoise;
  /*< private >*/
  int reserved; /* never read */
  /*< public >*/
  gboolean follow_motion; /* FALSE averages only what stands still */
  /*< private >*/
  int reserved2; /* never read */
  /*< public >*/

  /* For ADAPTIVE, from -1 to 1: higher takes thinner haze for haze. */
  double sensitivity;
  double split_position; /* of GUIDED_VIEW_SPLIT, as a fraction of the width */
  /* These pass unchanged, and with ADAPTIVE affect no estimate. Those that are
   * not used are empty. */
  GuidedRectangle ignore[GUIDED_MAX_IGNORED];
} GuidedDehazeParams;

#define GUIDED_DEHAZE_PARAMS_INIT                                              \
  {                                                                            \
    sizeof (GuidedDehazeParams), GUIDED_DEHAZE_ADAPTIVE, 1.0, 0, 0, 0.0, 0.0,  \
        0, GUIDED_REFINE_WGIF, 0, TRUE, GUIDED_VIEW_RESULT, 1.0, 1.0, 1.0,     \
        0.8, TRUE, 0, TRUE, 0, TRUE, 0, 0.0, 0.5,                              \
    {                                                                          \
      {                                                                        \
        0.0, 0.0, 0.0, 0.0                                                     \
      }                                                                        \
    }                                                                          \
  }

/* Sets `ignore` from text of the form "x,y,width,height;...". NULL or an empty
 * text stands for none. After an error, the parameters are as they were. */
GUIDED_API gboolean guided_dehaze_set_ignore (
    GuidedDehazeParams *params, const char *text, GError **error);

/* What was found in a frame. The library owns it, and may add fields. */
typedef struct {
  double airlight[3]; /* red, green and blue, 0..1 */
  double haze_level;  /* 0 when clear, up to 1; independent of strength */
  gboolean scene_cut; /* another scene began, so history was dropped */
  gboolean hazy;      /* whether it is foggy: haze_level, with hysteresis */
} GuidedHazeReport;

/* `time` is the frame's timestamp in nanoseconds. Estimates are smoothed over
 * the frames that `context` has seen since guided_context_reset(), whatever
 * their size. */
GUIDED_API gboolean guided_dehaze (GuidedContext *context,
    const GuidedDehazeParams *params, const GuidedImage *input,
    const GuidedImage *output, guint64 time, GError **error);

/* Describes the last frame dehazed. Valid until `context` is next used. */
GUIDED_API const GuidedHazeReport *guided_dehaze_report (
    const GuidedContext *context);

G_END_DECLS
