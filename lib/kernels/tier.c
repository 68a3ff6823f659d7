/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tier.h"

void
TIERED (gd_fill) (Kernels *table)
{
  TIERED (gd_fill_across) (table);
  TIERED (gd_fill_arithmetic) (table);
  TIERED (gd_fill_averaging) (&table->averaging);
  TIERED (gd_fill_deep_averaging) (&table->deep_averaging);
  TIERED (gd_fill_fitting) (table);
  TIERED (gd_fill_formulas) (table);
  TIERED (gd_fill_bilateral) (table);
  TIERED (gd_fill_haze) (table);
  TIERED (gd_fill_histograms) (table);
  TIERED (gd_fill_matching) (table);
  TIERED (gd_fill_order) (table);
  TIERED (gd_fill_packing) (table);
  TIERED (gd_fill_resampling) (table);
  TIERED (gd_fill_statistics) (table);
  TIERED (gd_fill_sums) (table);
  TIERED (gd_fill_transpose) (table);
}
