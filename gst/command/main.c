/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* gst-dehaze-1.0: its options, and what each input is. */

#include "container.h"
#include "destination.h"
#include "picture.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define EXIT_USAGE 2
#define DEFAULT_QUALITY 90
#define RAW_SUFFIXES                                                           \
  "^(dng|cr[23w]|nef|nrw|arw|sr[2fw]|orf|rw2|raf|pef|gpr|3fr|iiq|x3f)$"

GST_PLUGIN_STATIC_DECLARE (guided);

static gboolean
find_input (Job *job, const char *input, GError **error)
{
  g_autofree char *path = g_str_has_prefix (input, "file://")
      ? gst_uri_get_location (input)
      : g_strdup (input);
  GStatBuf status;

  if (!path || g_stat (path, &status) != 0) {
    if (!g_str_has_prefix (input, "file://") && strstr (input, "://") &&
        gst_uri_is_valid (input)) {
      camera_address (job, input);
      return TRUE;
    }
    return FAIL (error, "%s",
        errno == ENOENT ? "There is no such file" : g_strerror (errno));
  }
  if (S_ISDIR (status.st_mode))
    return FAIL (error, "It is a folder");
  if (g_access (path, R_OK) != 0)
    return FAIL (error, "There is no permission to read it");

  job->is_recording = !S_ISREG (status.st_mode);
  if (S_ISCHR (status.st_mode)) {
    job->uri = g_strconcat ("v4l2://", path, NULL);
  } else if (job->is_recording) {
    /* fdsrc can be stopped while a pipe is silent, as filesrc cannot. */
    job->uri =
        g_strdup_printf ("fd://%d", g_open (path, O_RDONLY | O_NONBLOCK, 0));
  } else {
    job->uri = gst_filename_to_uri (path, error);
    job->path = g_steal_pointer (&path);
  }
  return job->uri != NULL;
}

/* Motion JPEG begins as one picture does, so its name must tell. */
static PictureKind
kind_of (Job *job, const char *own_suffix)
{
  PictureKind kind = job->path ? picture_kind (job->path) : NO_PICTURE;

  if (kind == STILL_PICTURE && g_str_has_prefix (own_suffix, "mjp"))
    return NO_PICTURE;
  if (kind == STILL_PICTURE && g_str_equal (own_suffix, "gif") &&
      container_for (job->suffix))
    kind = ANIMATION;
  if (kind == ANIMATION) {
    g_free (job->uri);
    job->uri = g_strdup ("appsrc://");
  }
  return kind;
}

static void
report_verdict (const Job *job)
{
  const char *advice = 5 * job->n_hazy > job->n_judged
      ? ""
      : ". What is clear stays unchanged; --set detect-haze=false dehazes it "
        "anyway";

  if (job->n_judged == 1)
    report ("%s was found%s", job->n_hazy ? "Haze" : "No haze", advice);
  else
    report ("%u%% of its %u frames were judged hazy%s",
        (guint) (100.0 * job->n_hazy / MAX (job->n_judged, 1)), job->n_judged,
        advice);
}

static gboolean
check_suffix (
    const Job *job, gboolean is_still, const char *output, GError **error)
{
  if (is_still && !is_picture_suffix (job->suffix))
    return FAIL (error,
        "%s: the name of a picture must end in " PICTURE_SUFFIXES, output);
  if (!is_still && !container_for (job->suffix))
    return FAIL (error, "%s%s: the name of a video must end in " VIDEO_SUFFIXES,
        is_picture_suffix (job->suffix)
            ? "It is not a still picture that can be decoded. "
            : "",
        output);
  if (!is_still && job->options->compatible &&
      container_for (job->suffix)->is_webm)
    return FAIL (
        error, "%s: --compatible needs a name that ends in .mp4", output);
  return TRUE;
}

static gboolean
dehaze_still (Job *job, GError **error)
{
  gboolean done;

  destination_guard (job->unfinished);
  done = picture_dehaze (job, error);
  destination_guard (NULL);
  return done;
}

/* Changes @output if that name is taken while the result is being written. */
static gboolean
write_result (Job *job, gboolean is_still, char **output, GError **error)
{
  GStatBuf status;

  job->unfinished = destination_begin (*output, error);
  if (!job->unfinished)
    return FALSE;
  if (job->is_recording)
    report ("Recording; press Ctrl-C to stop");
  if ((is_still ? dehaze_still : video_dehaze) (job, error)) {
    report_verdict (job);
    return destination_finish (job->unfinished, output, error);
  }
  /* A recording cannot be made again. */
  if (job->is_recording && job->n_judged &&
      g_stat (job->unfinished, &status) == 0 && status.st_size > 0)
    report ("What was recorded is kept, unfinished, as %s", job->unfinished);
  else
    g_unlink (job->unfinished);
  return FALSE;
}

static gboolean
do_job (Job *job, const char *input, const char *given, const char *folder,
    GError **error)
{
  g_autofree char *own_suffix = suffix_of (input), *output = g_strdup (given);
  gboolean is_still;

  job->suffix = given ? suffix_of (given) : NULL;
  if (!find_input (job, input, error))
    return FALSE;
  if (job->path && MATCHES (own_suffix, RAW_SUFFIXES))
    return FAIL (error, IS_RAW_PHOTO);
  is_still = kind_of (job, own_suffix) == STILL_PICTURE;
  if (!output && !folder && job->is_recording)
    return video_dehaze (job, error);
  if (!output) {
    gboolean keeps_type = folder &&
        (is_still ? is_picture_suffix (own_suffix)
                  : container_for (own_suffix) && !job->options->compatible);

    job->suffix = g_strdup (keeps_type ? own_suffix : is_still ? "png" : "mp4");
    output = destination_choose (folder, input, job->suffix);
  }
  if (!check_suffix (job, is_still, output, error) ||
      !write_result (job, is_still, &output, error))
    return FALSE;
  report_written (output);
  return !given || g_str_equal (given, output) ||
      FAIL (error, "%s is not the result", given);
}

static gboolean
dehaze_input (const Options *options, const char *input, const char *output,
    const char *folder)
{
  g_autoptr (GError) error = NULL;
  Job job = { options };
  gboolean done;

  report_about (input);
  done = do_job (&job, input, output, folder, &error);
  if (!done)
    report (
        "%s", error ? error->message : "It could not be decoded or written");
  report_about (NULL);
  g_free (job.uri);
  g_free (job.other_uri);
  g_free (job.path);
  g_free (job.suffix);
  g_free (job.unfinished);
  return done;
}

static void
set_rank (const char *element, guint rank)
{
  g_autoptr (GstElementFactory) factory = gst_element_factory_find (element);

  if (factory)
    gst_plugin_feature_set_rank (GST_PLUGIN_FEATURE (factory), rank);
}

/* The plugin is linked in. Its presets lie beside a program that is not
 * installed, and else under the same prefix. */
static void
set_up_gstreamer (const char *argv0)
{
  g_autofree char *found = g_find_program_in_path (argv0);
  g_autofree char *program = found ? realpath (found, NULL) : NULL;
  g_autofree char *folder = g_path_get_dirname (program ? program : "");
  g_autofree char *beside = g_build_filename (folder, "presets", NULL);
  g_autofree char *installed =
      g_build_filename (folder, "..", PRESET_DIR, NULL);

  GST_PLUGIN_STATIC_REGISTER (guided);
  gst_preset_set_app_dir (
      g_file_test (beside, G_FILE_TEST_IS_DIR) ? beside : installed);
  /* Motion JPEG needs a parser, and jpegdec halves its chroma. */
  set_rank ("jpegparse", GST_RANK_PRIMARY + 2);
  set_rank ("avdec_mjpeg", GST_RANK_PRIMARY + 1);
  /* The one never ends, and the other crashes where there is no screen. */
  set_rank ("avdemux_gif", GST_RANK_NONE);
  set_rank ("dfbvideosink", GST_RANK_NONE);
}

static void
list_properties (GstElement *dehaze)
{
  g_auto (GStrv) presets = gst_preset_get_preset_names (GST_PRESET (dehaze));
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (dehaze), NULL);

  for (GParamSpec **spec = specs; *spec; spec++) {
    g_autofree char *value = NULL;

    if ((*spec)->owner_type != G_OBJECT_TYPE (dehaze))
      continue;
    value = gst_value_serialize (g_param_spec_get_default_value (*spec));
    if (G_IS_PARAM_SPEC_DOUBLE (*spec))
      printf ("%s=%g (%g to %g)", (*spec)->name,
          G_PARAM_SPEC_DOUBLE (*spec)->default_value,
          G_PARAM_SPEC_DOUBLE (*spec)->minimum,
          G_PARAM_SPEC_DOUBLE (*spec)->maximum);
    else
      printf ("%s=%s", (*spec)->name, value);
    for (guint i = 0; G_IS_PARAM_SPEC_ENUM (*spec) &&
         i < G_PARAM_SPEC_ENUM (*spec)->enum_class->n_values;
         i++)
      printf ("%s%s", i ? ", " : ", of: ",
          G_PARAM_SPEC_ENUM (*spec)->enum_class->values[i].value_nick);
    printf ("\n    %s\n", g_param_spec_get_blurb (*spec));
  }
  for (char **name = presets; name && *name; name++)
    printf ("%s %s", name == presets ? "\nPresets:" : ",", *name);
  printf ("\n");
}

static void
on_signal (int number)
{
  interrupted = number;
}

static int
dehaze_all (const Options *options, char **names, const char *folder)
{
  struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART };
  gboolean all_done = TRUE;

  sigaction (SIGINT, &action, NULL);
  sigaction (SIGTERM, &action, NULL);
  sigaction (SIGHUP, &action, NULL);
  /* Each would end the program with a file half written. */
  signal (SIGPIPE, SIG_IGN);
  signal (SIGXFSZ, SIG_IGN);

  if (folder && g_mkdir_with_parents (folder, 0777) != 0) {
    report ("%s: cannot write to that folder: %s", folder, g_strerror (errno));
    return EXIT_FAILURE;
  }
  if (!folder)
    all_done = dehaze_input (options, names[0], names[1], NULL);
  for (; folder && *names; names++)
    all_done &= !interrupted && dehaze_input (options, *names, NULL, folder);
  return all_done   ? EXIT_SUCCESS
      : interrupted ? 128 + interrupted
                    : EXIT_FAILURE;
}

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

int
main (int argc, char **argv)
{
  g_autofree char *folder = NULL, *preset = NULL, *start = NULL,
                  *duration = NULL;
  g_auto (GStrv) settings = NULL;
  g_auto (GStrv) names = NULL;
  gboolean split = FALSE, lists = FALSE, shows_version = FALSE;
  Options options = { .quality = DEFAULT_QUALITY,
    .duration = GST_CLOCK_TIME_NONE };
  const GOptionEntry entries[] = {
    { "output-dir", 'd', 0, G_OPTION_ARG_FILENAME, &folder,
        "Take all names as inputs, and write into this folder", "DIR" },
    { "preset", 'p', 0, G_OPTION_ARG_STRING, &preset,
        "Start from a preset, such as gentle or strong", "NAME" },
    { "set", 's', 0, G_OPTION_ARG_STRING_ARRAY, &settings,
        "Set a property of dehaze, as in strength=1.3", "NAME=VALUE" },
    { "split", 0, 0, G_OPTION_ARG_NONE, &split,
        "Show the input on the left half" },
    { "quality", 'q', 0, G_OPTION_ARG_INT, &options.quality,
        "Quality of the encoding, from 1 to 100 (90)", "N" },
    { "start", 0, 0, G_OPTION_ARG_STRING, &start,
        "Begin this far into a video, as in 90 or 1:30", "TIME" },
    { "duration", 't', 0, G_OPTION_ARG_STRING, &duration,
        "Stop after this much of a video or recording", "TIME" },
    { "compatible", 0, 0, G_OPTION_ARG_NONE, &options.compatible,
        "Write 8-bit 4:2:0 H.264 and AAC, which play anywhere" },
    { "camera-mode", 0, 0, G_OPTION_ARG_STRING, &options.camera_mode,
        "Size and rate of a V4L2 camera (near 1280x720@30)", "WxH@FPS" },
    { "salvage", 0, 0, G_OPTION_ARG_NONE, &options.salvage,
        "Keep what can be decoded of a damaged file" },
    { "list-properties", 'l', 0, G_OPTION_ARG_NONE, &lists,
        "List the properties and presets" },
    { "version", 0, 0, G_OPTION_ARG_NONE, &shows_version, "Show the version" },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &names, NULL,
        "INPUT [OUTPUT]" },
    { NULL },
  };
  g_autoptr (GOptionContext) parser =
      g_option_context_new ("- remove haze and fog");
  g_autoptr (GPtrArray) all_settings = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GstElement) dehaze = NULL;
  g_autoptr (GError) error = NULL;

  setlocale (LC_CTYPE, "");
  g_set_prgname (COMMAND);
  g_option_context_set_summary (parser,
      "INPUT is a video, a picture, /dev/videoN or a URI such as rtsp://.\n"
      "OUTPUT ends in " VIDEO_SUFFIXES " for video,\n"
      "and in " PICTURE_SUFFIXES " for a picture.\n"
      "Without it, a file gives NAME-dehazed.mp4 or .png here, and a camera a "
      "window.");
  g_option_context_add_main_entries (parser, entries, NULL);
  if (!g_option_context_parse (parser, &argc, &argv, &error)) {
    report ("%s; see --help", error->message);
    return EXIT_USAGE;
  }
  if (shows_version)
    return printf (COMMAND " " VERSION "\n") < 0;

  gst_init (NULL, NULL);
  set_up_gstreamer (argv[0]);
  dehaze = gst_object_ref_sink (gst_element_factory_make ("dehaze", NULL));
  if (lists) {
    list_properties (dehaze);
    return EXIT_SUCCESS;
  }

  if (preset)
    g_ptr_array_add (all_settings, g_strconcat ("@preset=", preset, NULL));
  for (char **setting = settings; setting && *setting; setting++)
    g_ptr_array_add (all_settings, g_strdup (*setting));
  if (split)
    g_ptr_array_add (all_settings, g_strdup ("view=split"));
  g_ptr_array_add (all_settings, NULL);
  options.settings = (char **) all_settings->pdata;

  if (!names)
    report ("No input is given; see --help");
  else if (!folder && g_strv_length (names) > 2)
    report (
        "There are too many arguments; for several inputs, use --output-dir");
  else if (options.quality < 1 || options.quality > 100)
    report ("The quality must be from 1 to 100");
  else if (!parse_time (start, &options.start) ||
      !parse_time (duration, &options.duration) || !options.duration)
    report (
        "A time is given as in 90, 2.5 or 1:30:00, and a duration cannot be 0");
  else if (options.camera_mode &&
      !MATCHES (options.camera_mode, "^[0-9]{1,5}x[0-9]{1,5}@[0-9]{1,3}$"))
    report ("A camera mode is given as in 1920x1080@30");
  else if (!dehaze_set_up (dehaze, &options, &error))
    report ("%s", error->message);
  else
    return dehaze_all (&options, names, folder);
  return EXIT_USAGE;
}
