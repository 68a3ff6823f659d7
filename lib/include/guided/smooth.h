/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The edge-preserving smoothers. Input and output share one format and size.
 *
 * Samples count as 0..1 at every depth, and radii are in luma pixels. Start a
 * parameter struct from its _INIT macro: that gives the defaults, and records
 * the struct's size, so that later versions can add fields. */

#pragma once

#include <guided/image.h>

G_BEGIN_DECLS

#define GUIDED_MAX_RADIUS 512
#define GUIDED_MAX_SUBSAMPLE 16
#define GUIDED_MAX_EPSILON 10.0
#define GUIDED_MAX_GAIF_EPSILON 1000.0
#define GUIDED_MAX_DETAIL 10.0
#define GUIDED_MIN_SIGMA 0.1
#define GUIDED_MAX_SIGMA 170.0
#define GUIDED_MIN_SIGMA_RANGE 0.004
#define GUIDED_MAX_ITERATIONS 20

typedef enum {
  GUIDED_GUIDE_CHANNEL, /* each channel is guided by the same channel */
  GUIDED_GUIDE_LUMA,    /* luma guides every channel */
  GUIDED_GUIDE_COLOR,   /* the three channels guide together */
} GuidedGuide;

/* How epsilon follows the guide's edges. */
typedef enum {
  GUIDED_WEIGHTING_NONE,     /* the plain guided filter */
  GUIDED_WEIGHTING_VARIANCE, /* WGIF */
  GUIDED_WEIGHTING_GRADIENT, /* GDGIF */
} GuidedWeighting;

typedef struct {
  gsize size;
  int radius;     /* 1..GUIDED_MAX_RADIUS */
  int subsample;  /* solve on a grid this much coarser; 1 is exact */
  double epsilon; /* variance below which detail is smoothed away */
  GuidedGuide guide;
  GuidedWeighting weighting; /* with one, COLOR is taken as LUMA */
  gboolean chroma;           /* FALSE leaves U and V untouched */
  double detail;             /* output = base + detail (input - base) */
} GuidedFilterParams;

#define GUIDED_FILTER_PARAMS_INIT                                              \
  {                                                                            \
    sizeof (GuidedFilterParams), 8, 1, 0.01, GUIDED_GUIDE_CHANNEL,             \
        GUIDED_WEIGHTING_NONE, TRUE, 0.0                                       \
  }

/* The guided filter, plain or weighted. */
GUIDED_API gboolean guided_filter (GuidedContext *context,
    const GuidedFilterParams *params, const GuidedImage *input,
    const GuidedImage *output, GError **error);

typedef enum {
  GUIDED_NORM_L2,
  GUIDED_NORM_L1,
} GuidedNorm;

typedef enum {
  GUIDED_GAIF_WEIGHTING_NONE,
  GUIDED_GAIF_WEIGHTING_DEVIATION,
  GUIDED_GAIF_WEIGHTING_MEDIAN_STACK,
} GuidedGaifWeighting;

typedef enum {
  GUIDED_SMOOTHER_BOX,
  GUIDED_SMOOTHER_GAUSSIAN,
  GUIDED_SMOOTHER_MEDIAN,
} GuidedSmoother;

typedef struct {
  gsize size;
  int radius;     /* of the patches in which lost detail is measured */
  double epsilon; /* lost detail per patch below which it stays lost */
  GuidedNorm norm;
  GuidedGaifWeighting weighting;
  GuidedSmoother smoother;
  int smoother_radius; /* for BOX and MEDIAN */
  double sigma;        /* for GAUSSIAN, in pixels */
  gboolean chroma;
  double detail;
} GuidedGaifParams;

#define GUIDED_GAIF_PARAMS_INIT                                                \
  {                                                                            \
    sizeof (GuidedGaifParams), 2, 0.04, GUIDED_NORM_L2,                        \
        GUIDED_GAIF_WEIGHTING_NONE, GUIDED_SMOOTHER_BOX, 5, 2.0, TRUE, 0.0     \
  }

/* The guided adaptive interpolation filter: a smoother, with edges put back. */
GUIDED_API gboolean guided_gaif (GuidedContext *context,
    const GuidedGaifParams *params, const GuidedImage *input,
    const GuidedImage *output, GError **error);

typedef enum {
  GUIDED_SCHEME_AGF,    /* alternating guided filter */
  GUIDED_SCHEME_RGF,    /* rolling guidance filter */
  GUIDED_SCHEME_SIR,    /* smooth and iteratively restore */
  GUIDED_SCHEME_SIRMED, /* the same with a median after each step */
} GuidedScheme;

typedef enum {
  GUIDED_AGF_FILTER_BILATERAL,
  GUIDED_AGF_FILTER_GUIDED,
} GuidedAgfFilter;

typedef struct {
  gsize size;
  GuidedScheme scheme;
  GuidedAgfFilter filter;
  double sigma_spatial; /* pixels; smaller structures are removed */
  double sigma_range;   /* contrast that counts as an edge, up to 1 */
  int iterations;
  int median_radius;
  int subsample; /* of all iterations but the last; 0 chooses by frame size */
  gboolean chroma;
  double detail;
} GuidedAgfParams;

#define GUIDED_AGF_PARAMS_INIT                                                 \
  {                                                                            \
    sizeof (GuidedAgfParams), GUIDED_SCHEME_AGF, GUIDED_AGF_FILTER_BILATERAL,  \
        5.0, 0.05, 5, 1, 0, TRUE, 0.0                                          \
  }

/* Iterated joint filtering, which removes texture by size, not by contrast. */
GUIDED_API gboolean guided_agf (GuidedContext *context,
    const GuidedAgfParams *params, const GuidedImage *input,
    const GuidedImage *output, GError **error);

G_END_DECLS
