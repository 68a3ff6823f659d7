/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "options.h"

#include "file/picture.h"
#include "filter.h"
#include "live/config.h"
#include "live/server.h"
#include "video/container.h"

#define DEFAULT_QUALITY 90
/* A recorder keeps weeks of it. */
#define SERVED_QUALITY 80
#define NOT_GIVEN G_MININT
#define LEAST_KILOBITS 50
#define MOST_KILOBITS 2000000

/* Of the form [[HOURS:]MINUTES:]SECONDS; NULL leaves `time` as it is. */
static gboolean
parse_time (const char *text, GstClockTime *time)
{
  double seconds = 0;

  if (!text || !MATCHES (text, "^([0-9]{1,5}:){0,2}[0-9]{1,9}(\\.[0-9]*)?$"))
    return !text;
  for (char *rest = (char *) text; *rest; rest += *rest == ':')
    seconds = 60 * seconds + g_ascii_strtod (rest, &rest);
  *time = (GstClockTime) (seconds * GST_SECOND + 0.5);
  return TRUE;
}

static gboolean
parse_rate (const char *text, int *kilobits)
{
  char *unit;
  double rate;

  if (!text || !MATCHES (text, "^[0-9]{1,10}(\\.[0-9]+)?[km]?$"))
    return !text;
  rate = g_ascii_strtod (text, &unit);
  rate *= !*unit ? 1e-3 : g_ascii_tolower (*unit) == 'm' ? 1e3 : 1;
  *kilobits = rate > MOST_KILOBITS ? 0 : (int) rate;
  return *kilobits >= LEAST_KILOBITS;
}

static gboolean
check (const Options *self, GError **error)
{
  guint n_names = self->names ? g_strv_length (self->names) : 0;
  gboolean has_segments = GST_CLOCK_TIME_IS_VALID (self->segment);
  g_autoptr (GstElement) filter = filter_new (self, error);

  if (!filter || self->lists || self->shows_version)
    return filter != NULL;
  if (!n_names)
    return FAIL (error, "No input is given; see --help");
  if (!self->folder && n_names > 2)
    return FAIL (error,
        "There are too many arguments; for several inputs, use --output-dir");
  if (self->quality < 1 || self->quality > 100)
    return FAIL (error, "The quality must be from 1 to 100");
  if (self->camera_mode &&
      !MATCHES (self->camera_mode, "^[0-9]{1,5}x[0-9]{1,5}@[0-9]{1,3}$"))
    return FAIL (error, "A camera mode is given as in 1920x1080@30");
  if (has_segments && self->segment < GST_SECOND)
    return FAIL (error, "A segment must last at least a second");
  if (has_segments && !self->folder &&
      (n_names < 2 || IS_STANDARD_OUTPUT (self->names[1])))
    return FAIL (error, "--segment needs the name of an output file");
  if (self->serve && self->folder && n_names > 1)
    return FAIL (error, "--serve takes one input");
  return !self->serve || server_check_address (self->serve, error);
}

/* With `config`, the options in that file come before the command line's. */
static Options *
parse (char **arguments, const char *config, GError **error)
{
  g_autoptr (Options) self = g_new0 (Options, 1);
  g_autofree char *preset = NULL, *start = NULL, *duration = NULL,
                  *segment = NULL, *rate = NULL;
  g_auto (GStrv) settings = NULL;
  g_auto (GStrv) names = NULL;
  g_auto (GStrv) all = NULL;
  gboolean split = FALSE;
  const GOptionEntry entries[] = {
    { "output-dir", 'd', 0, G_OPTION_ARG_FILENAME, &self->folder,
        "Take all names as inputs, and write into this folder", "DIR" },
    { "filter", 0, 0, G_OPTION_ARG_STRING, &self->filter,
        "Use another element than dehaze, such as guideddenoise", "ELEMENT" },
    { "preset", 'p', 0, G_OPTION_ARG_STRING, &preset,
        "Start from a preset, such as gentle or strong", "NAME" },
    { "set", 's', 0, G_OPTION_ARG_STRING_ARRAY, &settings,
        "Set a property of the filter, as in strength=1.3", "NAME=VALUE" },
    { "split", 0, 0, G_OPTION_ARG_NONE, &split,
        "Show the input on the left half" },
    { "quality", 'q', 0, G_OPTION_ARG_INT, &self->quality,
        "Quality of the encoding, from 1 to 100 (90; 80 when serving)", "N" },
    { "bitrate", 0, 0, G_OPTION_ARG_STRING, &rate,
        "Most bits a second of a video, as in 800k or 4M", "RATE" },
    { "start", 0, 0, G_OPTION_ARG_STRING, &start,
        "Begin this far into a video, as in 90 or 1:30", "TIME" },
    { "duration", 't', 0, G_OPTION_ARG_STRING, &duration,
        "Stop after this much of a video or recording", "TIME" },
    { "compatible", 0, 0, G_OPTION_ARG_NONE, &self->compatible,
        "Write 8-bit 4:2:0 H.264 and AAC, which play anywhere" },
    { "camera-mode", 0, 0, G_OPTION_ARG_STRING, &self->camera_mode,
        "Size and rate of a V4L2 camera (near 1280x720@30)", "WxH@FPS" },
    { "salvage", 0, 0, G_OPTION_ARG_NONE, &self->salvage,
        "Keep what can be decoded of a damaged file" },
    { "serve", 0, 0, G_OPTION_ARG_FILENAME, &self->serve,
        "Serve the result at " SERVED_FORM, "URL" },
    { "segment", 0, 0, G_OPTION_ARG_STRING, &segment,
        "Begin a new file, named by its date, every so often", "TIME" },
    { "log", 0, 0, G_OPTION_ARG_FILENAME, &self->log,
        "Append events to this file, as lines of JSON", "FILE" },
    { "config", 0, 0, G_OPTION_ARG_FILENAME, &self->config,
        "Read options from this file, and follow its properties", "FILE" },
    { "list-properties", 'l', 0, G_OPTION_ARG_NONE, &self->lists,
        "List the filter's properties and presets" },
    { "version", 0, 0, G_OPTION_ARG_NONE, &self->shows_version,
        "Show the version" },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &self->names, NULL,
        "INPUT [OUTPUT]" },
    { NULL },
  };
  g_autoptr (GOptionContext) parser =
      g_option_context_new ("- remove haze and fog");
  g_autoptr (GStrvBuilder) list = g_strv_builder_new ();
  g_autoptr (GError) mistake = NULL;
  g_autofree char *first = NULL;

  *self = (Options){ arguments, .quality = NOT_GIVEN,
    .duration = GST_CLOCK_TIME_NONE, .segment = GST_CLOCK_TIME_NONE,
    .fixed_keys = g_string_new (NULL) };
  g_option_context_set_summary (parser,
      "INPUT is a video, a picture, /dev/videoN or a URI such as rtsp://.\n"
      "OUTPUT ends in " VIDEO_SUFFIXES " for video,\n"
      "and in " PICTURE_SUFFIXES " for a picture; - is standard output.\n"
      "Without it, a file gives NAME-dehazed.mp4 or .png here, and a camera a "
      "window.");
  g_option_context_add_main_entries (parser, entries, NULL);
  g_strv_builder_add (list, COMMAND);
  if (config &&
      !config_read (config, entries, list, &names, self->fixed_keys, error))
    return NULL;
  g_strv_builder_addv (list, (const char **) arguments + 1);
  all = g_strv_builder_end (list);
  if (!g_option_context_parse_strv (parser, &all, &mistake))
    return REFUSE (error, "%s; see --help", mistake->message);
  if (self->config && !config)
    return g_steal_pointer (&self);

  if (!self->names)
    self->names = g_steal_pointer (&names);
  if (!parse_time (start, &self->start) ||
      !parse_time (segment, &self->segment) ||
      !parse_time (duration, &self->duration) || !self->duration)
    return REFUSE (error,
        "A time is given as in 90, 2.5 or 1:30:00, and a duration cannot be 0");
  if (!parse_rate (rate, &self->kilobits))
    return REFUSE (error,
        "A bitrate is given as in 800k or 4M, and lies from %dk to %dM",
        LEAST_KILOBITS, MOST_KILOBITS / 1000);
  first = preset ? g_strconcat ("@preset=", preset, NULL) : NULL;
  g_strv_builder_add_many (list, first, NULL);
  if (settings)
    g_strv_builder_addv (list, (const char **) settings);
  g_strv_builder_add_many (list, split ? "view=split" : NULL, NULL);
  self->settings = g_strv_builder_end (list);
  self->filter = self->filter ? self->filter : g_strdup ("dehaze");
  if (self->quality == NOT_GIVEN)
    self->quality = self->serve ? SERVED_QUALITY : DEFAULT_QUALITY;
  self->compatible |= self->serve != NULL;
  return check (self, error) ? g_steal_pointer (&self) : NULL;
}

Options *
options_read (char **arguments, GError **error)
{
  g_autoptr (Options) given = parse (arguments, NULL, error);
  Options *all;

  if (!given || !given->config)
    return g_steal_pointer (&given);
  all = parse (arguments, given->config, error);
  g_prefix_error (error, "%s: ", given->config);
  return all;
}

void
options_free (Options *self)
{
  char *texts[] = { self->folder, self->config, self->serve, self->log,
    self->filter, self->camera_mode };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++)
    g_free (texts[i]);
  g_strfreev (self->names);
  g_strfreev (self->settings);
  g_string_free (self->fixed_keys, TRUE);
  g_free (self);
}

gboolean
options_follow_config (Options *self)
{
  g_autoptr (Options) now = NULL;
  g_autoptr (GError) error = NULL;

  if (!self->config || !config_has_changed (self->config))
    return FALSE;
  now = options_read (self->arguments, &error);
  if (!now) {
    report ("%s. The last good values stay", error->message);
    return FALSE;
  }
  if (!g_string_equal (now->fixed_keys, self->fixed_keys))
    report ("%s: changes in [camera] need a restart", self->config);
  if (!g_str_equal (now->filter, self->filter) ||
      g_strv_equal (
          (const char **) now->settings, (const char **) self->settings))
    return FALSE;
  g_strfreev (self->settings);
  self->settings = g_steal_pointer (&now->settings);
  report ("%s: the new properties are in effect", self->config);
  return TRUE;
}
