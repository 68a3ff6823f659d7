/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What reaches the element called `out` in a pipeline. */

#pragma once

#include "rig.h"

typedef struct {
  GstClockTime timestamp, duration;
  guint checksum;
  gsize size;
} Arrival;

typedef struct {
  GstElement *pipeline;
  GMutex lock;
  GArray *arrivals; /* since the last flush */
} Record;

/* Takes the pipeline. */
Record *record_new (GstElement *pipeline);
Record *record_parse (const char *format, ...) G_GNUC_PRINTF (1, 2);
void record_free (Record *record);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Record, record_free)

guint record_count (Record *record);
Arrival record_at (Record *record, guint index);

/* Exactly these frames of a 25 fps stream arrived, with their own times. */
void record_assert_frames (Record *record, guint first, guint count);

#define SEEK_END_FRAME 30

/* To play from `frame` up to SEEK_END_FRAME. It prerolls before and after. */
void record_seek (Record *record, guint frame);

guint buffer_checksum (GstBuffer *buffer);
