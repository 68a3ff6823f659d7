/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The picture that says NO SIGNAL. */

#pragma once

#include "options.h"

/* Sends the first events to the pad at which it is to join the video. Until the
 * camera's size is known, it has that of --camera-mode. Returns the picture. */
GstBuffer *standby_begin (GstPad *pad, const Options *options);

void standby_show (GstPad *pad, GstBuffer *picture, GstClockTime time);
