/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedenums.h"

#include <guided/guided.h>

GST_GUIDED_DEFINE_ENUM (gst_guided_backend_get_type, "GstGuidedBackend",
    { GUIDED_BACKEND_AUTO, "The fastest that this CPU has", "auto" },
    { GUIDED_BACKEND_ORC, "ORC, for any CPU", "orc" },
    { GUIDED_BACKEND_AVX2, "AVX2", "avx2" },
    { GUIDED_BACKEND_AVX512, "AVX-512", "avx512" },
    { GUIDED_BACKEND_C, "Plain C", "c" })

GST_GUIDED_DEFINE_ENUM (gst_guided_guide_get_type, "GstGuidedGuide",
    { GUIDED_GUIDE_CHANNEL, "Each channel is guided by the same channel",
        "channel" },
    { GUIDED_GUIDE_LUMA, "Luma guides every channel", "luma" },
    { GUIDED_GUIDE_COLOR, "The three channels guide together", "color" })

GST_GUIDED_DEFINE_ENUM (gst_guided_norm_get_type, "GstGuidedNorm",
    { GUIDED_NORM_L2, "Squared differences", "l2" },
    { GUIDED_NORM_L1, "Absolute differences", "l1" })

GST_GUIDED_DEFINE_ENUM (gst_guided_gaif_weighting_get_type,
    "GstGuidedGaifWeighting",
    { GUIDED_GAIF_WEIGHTING_NONE, "The same epsilon everywhere", "none" },
    { GUIDED_GAIF_WEIGHTING_DEVIATION,
        "Lower where a patch deviates more than its neighbours", "deviation" },
    { GUIDED_GAIF_WEIGHTING_MEDIAN_STACK,
        "Lower where medians of five sizes disagree", "median-stack" })
