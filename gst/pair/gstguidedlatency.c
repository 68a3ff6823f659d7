/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstguidedlatency.h"

typedef struct {
  gboolean failed, is_live;
  GstClockTime min, max;
} Answer;

/* It goes to the peer, past the probe. */
static Answer
ask_upstream (GstPad *pad)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (pad);
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  Answer answer = { peer && !gst_pad_query (peer, query) };

  gst_query_parse_latency (query, &answer.is_live, &answer.min, &answer.max);
  return answer.is_live && !answer.failed
      ? answer
      : (Answer){ answer.failed, .max = GST_CLOCK_TIME_NONE };
}

static GstPadProbeReturn
answer_mildly (GstPad *pad, GstPadProbeInfo *info, gpointer is_live)
{
  Answer answer;

  if (GST_QUERY_TYPE (info->data) != GST_QUERY_LATENCY)
    return GST_PAD_PROBE_OK;
  answer = ask_upstream (pad);
  if (is_live)
    g_atomic_int_set ((gint *) is_live, answer.is_live);
  gst_query_set_latency (
      info->data, answer.is_live, answer.min, GST_CLOCK_TIME_NONE);
  return GST_PAD_PROBE_HANDLED;
}

void
gst_guided_pair_watch_latency (GstGuidedPair *self)
{
  GstPadProbeType type =
      GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PUSH;

  gst_pad_add_probe (GST_PAD (self->sink), type, answer_mildly, NULL, NULL);
  gst_pad_add_probe (GST_PAD (self->guide.pad), type, answer_mildly,
      &self->guide.is_live, NULL);
}

static gboolean
ask_aggregator (GstGuidedPair *self, GstQuery *query)
{
  GstAggregatorClass *base = g_type_class_peek (GST_TYPE_AGGREGATOR);

  return base->src_query (GST_AGGREGATOR (self), query);
}

static gboolean
limit_latency (GstGuidedPair *self, GstQuery *query)
{
  Answer main = ask_upstream (GST_PAD (self->sink)),
         guide = ask_upstream (GST_PAD (self->guide.pad));
  GstClockTime least = MAX (main.min, guide.min),
               most = MIN (main.max, guide.max), min;
  gboolean is_live;

  gst_query_parse_latency (query, &is_live, &min, NULL);
  if (GST_CLOCK_TIME_IS_VALID (most))
    gst_query_set_latency (
        query, is_live, min, min + MAX (most, least) - least);
  return !main.failed && !guide.failed;
}

gboolean
gst_guided_pair_query_latency (GstGuidedPair *self, GstQuery *query)
{
  gboolean is_answered =
      ask_aggregator (self, query) && limit_latency (self, query);
  GST_GUIDED_CHANGE (&self->guide);

  g_atomic_int_set (&self->guide.latency_was_asked, TRUE);
  return is_answered;
}

gboolean
gst_guided_pair_is_live (GstGuidedPair *self)
{
  if (g_atomic_int_compare_and_exchange (
          &self->guide.latency_was_asked, TRUE, FALSE)) {
    g_autoptr (GstQuery) query = gst_query_new_latency ();

    ask_aggregator (self, query);
  }
  return GST_CLOCK_TIME_IS_VALID (
      gst_aggregator_get_latency (GST_AGGREGATOR (self)));
}
