/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Flat frames, whose levels show how a two-input element paired them. */

#pragma once

#include "record.h"

/* With this, a flat guide comes out as it is, showing which one was used. */
#define REVEALING "guidedjoint method=gaif radius=1 epsilon=1000"
#define MAIN_LEVEL 100
#define UNFILTERED MAIN_LEVEL

#define SMALL video_info (GST_VIDEO_FORMAT_GRAY8, 8, 6)
#define MS(time) ((GstClockTime) (time) *GST_MSECOND)
#define NONE GST_CLOCK_TIME_NONE

#define VIDEO "video/x-raw,format=GRAY8,width=32,height=24,framerate=25/1"
#define MAIN "videotestsrc num-buffers=30 ! " VIDEO
Rig *revealing_rig (void);
void set_caps (GstHarness *harness, GstVideoInfo info);
GstFlowReturn push_level (GstHarness *harness, int level,
    GstClockTime timestamp, GstClockTime duration);
void push_main (Rig *rig, GstClockTime timestamp);

/* The next output must have this timestamp and level. */
void expect (Rig *rig, GstClockTime timestamp, int level);
void pair (Rig *rig, GstClockTime timestamp, int level);

/* Takes the test clock to the deadline of the frame that waits; returns that.
 */
GstClockTime pass_deadline (Rig *rig);
void pair_when_due (Rig *rig, GstClockTime timestamp, int level);

int level_of (GstBuffer *buffer);
