/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedload.h"

/* A step is shed after so many late frames. One that is on time counts half
 * against them, since it may follow a drop, and one that is catching up counts
 * for nothing. */
#define LATE_FRAMES 3

/* A step is taken up again after so long without a late frame. If it must then
 * be shed again before the longest of these has passed, the wait grows. */
#define LEAST_PATIENCE (5 * GST_SECOND)
#define MOST_PATIENCE (320 * GST_SECOND)
#define PATIENCE_GROWTH 4

gboolean
gst_guided_load_observe (GstGuidedLoad *load, GstEvent *event)
{
  GstClockTimeDiff before = load->lateness;
  guint level = load->level;
  GstQOSType type;
  GstClockTime time;

  gst_event_parse_qos (event, &type, NULL, &load->lateness, &time);
  if (type == GST_QOS_TYPE_THROTTLE || !GST_CLOCK_TIME_IS_VALID (time))
    return FALSE;

  if (load->lateness > 0 || time < load->calm_since)
    load->calm_since = time;
  if (load->lateness <= 0)
    load->n_late -= load->n_late > 0;
  else if (load->lateness >= before - before / 16)
    load->n_late = MIN (load->n_late + 2, 2 * LATE_FRAMES);

  if (load->n_late == 2 * LATE_FRAMES && level < load->n_steps) {
    gboolean relapsed =
        load->taken_up_at && time - load->taken_up_at < MOST_PATIENCE;

    load->patience = relapsed
        ? MIN (PATIENCE_GROWTH * load->patience, MOST_PATIENCE)
        : level ? load->patience
                : LEAST_PATIENCE;
    load->level++;
    load->n_late = 0;
    load->taken_up_at = 0;
  } else if (level > 0 && time - load->calm_since >= load->patience) {
    load->level--;
    load->calm_since = load->taken_up_at = time;
  }
  return load->level != level;
}
