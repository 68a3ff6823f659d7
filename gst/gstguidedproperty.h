/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Properties described by a table, each stored in a field of a struct. */

#pragma once

#include "gstguidedenums.h"

#include <guided/guided.h>

G_BEGIN_DECLS

typedef struct {
  const gchar *name, *nick, *blurb;
  gsize offset;
  GType type; /* a fundamental type */
  gdouble min, max;
  GType (*get_enum_type) (void);
  gboolean is_read_only; /* the element sets it, under its object lock */
} GstGuidedProperty;

/* The rest of an entry. The file that uses these names its struct `Params`. */
#define FIELD_INT(field, min, max)                                             \
  G_STRUCT_OFFSET (Params, field), G_TYPE_INT, min, max
#define FIELD_UINT(field, max)                                                 \
  G_STRUCT_OFFSET (Params, field), G_TYPE_UINT, 0, max
#define FIELD_DOUBLE(field, min, max)                                          \
  G_STRUCT_OFFSET (Params, field), G_TYPE_DOUBLE, min, max
#define FIELD_BOOLEAN(field) G_STRUCT_OFFSET (Params, field), G_TYPE_BOOLEAN
/* The field is an array, so that settings can be copied without allocating. */
#define FIELD_STRING(field)                                                    \
  G_STRUCT_OFFSET (Params, field), G_TYPE_STRING, 0,                           \
      sizeof ((Params *) NULL)->field
#define FIELD_ENUM(field, get_type)                                            \
  G_STRUCT_OFFSET (Params, field), G_TYPE_ENUM, 0, 0, get_type
#define FIELD_RADIUS(field) FIELD_INT (field, 1, GUIDED_MAX_RADIUS)

/* Entries that several elements share */
#define PROPERTY_RADIUS                                                        \
  {                                                                            \
    "radius", "Radius",                                                        \
        "Window radius in pixels; higher smooths over larger areas",           \
        FIELD_RADIUS (radius)                                                  \
  }
#define PROPERTY_EPSILON                                                       \
  {                                                                            \
    "epsilon", "Epsilon",                                                      \
        "Variance, of samples from 0 to 1, below which detail is smoothed; "   \
        "higher smooths stronger edges",                                       \
        FIELD_DOUBLE (epsilon, 0, GUIDED_MAX_EPSILON)                          \
  }
#define PROPERTY_SUBSAMPLE                                                     \
  {                                                                            \
    "subsample", "Subsample",                                                  \
        "Compute the filter's coefficients on a grid this many times "         \
        "coarser; higher is faster and less exact",                            \
        FIELD_INT (subsample, 1, GUIDED_MAX_SUBSAMPLE)                         \
  }
#define PROPERTY_DETAIL                                                        \
  {                                                                            \
    "detail", "Detail",                                                        \
        "Gain on the detail that smoothing removes: 0 smooths, 1 changes "     \
        "nothing, higher enhances",                                            \
        FIELD_DOUBLE (detail, 0, GUIDED_MAX_DETAIL)                            \
  }
#define PROPERTY_CHROMA                                                        \
  {                                                                            \
    "chroma", "Chroma", "Filter U and V as well as luma",                      \
        FIELD_BOOLEAN (chroma)                                                 \
  }
#define PROPERTY_FOLLOW_MOTION(field)                                          \
  {                                                                            \
    "follow-motion", "Follow motion",                                          \
        "Average frames along the motion of the camera and of things; false "  \
        "averages only what stands still, which is cheaper",                   \
        FIELD_BOOLEAN (field)                                                  \
  }
#define PROPERTY_LAMBDA1                                                       \
  {                                                                            \
    "lambda1", "Lambda 1",                                                     \
        "For method=mgif: weight of a guide channel's variance over the "      \
        "frame; higher smooths more",                                          \
        FIELD_DOUBLE (lambda1, 0, GUIDED_MAX_EPSILON)                          \
  }
#define PROPERTY_LAMBDA2                                                       \
  {                                                                            \
    "lambda2", "Lambda 2",                                                     \
        "For method=mgif: weight of the local variance over all guide "        \
        "channels; higher smooths more",                                       \
        FIELD_DOUBLE (lambda2, 0, GUIDED_MAX_EPSILON)                          \
  }

GParamSpec *gst_guided_property_make_spec (
    const GstGuidedProperty *property, gconstpointer defaults);
void gst_guided_property_set (
    const GstGuidedProperty *property, gpointer fields, const GValue *value);
void gst_guided_property_get (
    const GstGuidedProperty *property, gconstpointer fields, GValue *value);

G_END_DECLS
