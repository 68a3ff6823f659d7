/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Filters of two pictures, which may differ in format and size. The output has
 * the format of `input`, the greater width and the greater height. */

#pragma once

#include <guided/smooth.h>

G_BEGIN_DECLS

#define GUIDED_MAX_CONTRAST 16.0

typedef enum {
  GUIDED_JOINT_GUIDED,
  GUIDED_JOINT_WGIF,  /* takes GUIDED_GUIDE_COLOR as LUMA */
  GUIDED_JOINT_GDGIF, /* likewise */
  GUIDED_JOINT_MGIF,  /* multichannel, with correlation detection */
  GUIDED_JOINT_GAIF,  /* the guide is a smoothed copy of the input */
} GuidedJointMethod;

typedef struct {
  gsize size;
  GuidedJointMethod method;
  GuidedGuide guide;
  int radius;
  int subsample;   /* not for GAIF */
  double epsilon;  /* not for MGIF; up to GUIDED_MAX_GAIF_EPSILON */
  double lambda1;  /* MGIF's weight of the frame's mean variance */
  double lambda2;  /* and of the local variance over all channels */
  GuidedNorm norm; /* for GAIF */
  GuidedGaifWeighting weighting; /* for GAIF */
  double detail;
  /* Input samples of 0 count for nothing, and are filled in. Not for GAIF. */
  gboolean zero_is_unknown;
  /*< private >*/
  int reserved; /* never read, as earlier programs leave it unset */
  /*< public >*/
  double contrast; /* from 1 up: steepens the result about mid-grey */
} GuidedJointParams;

#define GUIDED_JOINT_PARAMS_INIT                                               \
  {                                                                            \
    sizeof (GuidedJointParams), GUIDED_JOINT_GUIDED, GUIDED_GUIDE_COLOR, 8, 1, \
        0.01, 0.04, 0.04, GUIDED_NORM_L2, GUIDED_GAIF_WEIGHTING_NONE, 0.0,     \
        FALSE, 0, 1.0                                                          \
  }

/* Filters `input` so that it follows the structure of `guide`. */
GUIDED_API gboolean guided_joint (GuidedContext *context,
    const GuidedJointParams *params, const GuidedImage *input,
    const GuidedImage *guide, const GuidedImage *output, GError **error);

typedef enum {
  GUIDED_FUSION_GFF,   /* multi-focus, and visible with infrared */
  GUIDED_FUSION_MGIF,  /* the input, guided by the luma of both views */
  GUIDED_FUSION_FLASH, /* the input is ambient, the other view lit by flash */
} GuidedFusionMethod;

typedef struct {
  gsize size;
  GuidedFusionMethod method;

  /* GFF */
  int base_radius; /* of the mean that splits base from detail */
  int saliency_radius;
  double saliency_sigma;
  int base_weight_radius;
  double base_weight_epsilon;
  int detail_weight_radius;
  double detail_weight_epsilon;

  /* MGIF */
  int radius;
  double lambda1, lambda2;

  /* FLASH: GAIF of each view, over a box mean of smoother_radius */
  int smoother_radius;
  int ambient_radius;
  double ambient_epsilon;
  int flash_radius;
  double flash_epsilon;
  double flash_offset; /* keeps the flash view's dark noise out; up to 1 */
} GuidedFusionParams;

#define GUIDED_MIN_FLASH_OFFSET 0.0001

#define GUIDED_FUSION_PARAMS_INIT                                              \
  {                                                                            \
    sizeof (GuidedFusionParams), GUIDED_FUSION_GFF, 15, 5, 5.0, 45, 0.3, 7,    \
        1e-6, 8, 0.04, 0.04, 25, 2, 20.0, 1, 1.0, 0.02                         \
  }

/* Merges two aligned views of one scene. */
GUIDED_API gboolean guided_fusion (GuidedContext *context,
    const GuidedFusionParams *params, const GuidedImage *input,
    const GuidedImage *other, const GuidedImage *output, GError **error);

/* Interpolates `input` up to the size of `output`, as the two filters do. For
 * keeping a stream's size while its second picture is missing. */
GUIDED_API gboolean guided_enlarge (GuidedContext *context,
    const GuidedImage *input, const GuidedImage *output, GError **error);

G_END_DECLS
