/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the benchmark times. Each function returns an array of Case. */

#pragma once

#include "measure.h"

#define FULL_HD 1920, 1080

typedef struct {
  const char *name;
  Workload workload;
  gboolean charted;
} Case;

GArray *cases_of_filters (void);
GArray *cases_of_formats (void);
GArray *cases_of_scaling (void);
GArray *cases_of_streams (void);
