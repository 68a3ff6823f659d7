/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The last pass: takes the haze out, or shows one of the other views. */

#pragma once

#include "dehaze.h"

typedef struct {
  ChannelFunc result; /* NULL if the frame is to be left alone */
  /* Floats from 0 to 1, on any grid */
  Rows *(*transmission) (Graph *graph, gconstpointer data);
  gconstpointer data;
} Views;

/* Writes the view that the parameters ask for. */
void gd_write_view (const Dehazing *dehazing, const Views *views);

/* The same for the papers' methods, which undo the haze model as it stands. */
typedef struct {
  /* Full-size floats of 1 / transmission */
  Rows *(*gain) (Graph *graph, gconstpointer data);
  /* If given, maps one recovered RGB channel, 0..1, to the output's */
  Rows *(*tone) (Rows *channel, gconstpointer data);
  gconstpointer data;
} Recovery;

void gd_recover (const Dehazing *dehazing, const Recovery *recovery);

/* (hazy - airlight) gain + airlight, from the first term of one RGB channel. */
Rows *gd_without_haze (Rows *less_airlight, double airlight, Rows *gain);

/* Transmission is held to at least this, whatever the parameters. */
#define LEAST_TRANSMISSION 0.01

double gd_min_transmission (const Dehazing *dehazing, double own_choice);
