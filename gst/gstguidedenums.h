/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The enum types that several elements share. */

#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Defines `function`, which returns an enum type of these GEnumValues. */
#define GST_GUIDED_DEFINE_ENUM(function, name, ...)                            \
  GType function (void)                                                        \
  {                                                                            \
    static const GEnumValue values[] = { __VA_ARGS__, { 0 } };                 \
    static gsize type;                                                         \
    if (g_once_init_enter (&type))                                             \
      g_once_init_leave (&type, g_enum_register_static (name, values));        \
    return type;                                                               \
  }

GType gst_guided_backend_get_type (void);
GType gst_guided_guide_get_type (void);
GType gst_guided_norm_get_type (void);
GType gst_guided_gaif_weighting_get_type (void);

G_END_DECLS
