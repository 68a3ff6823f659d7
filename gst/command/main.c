/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* gst-dehaze-1.0: what each input is, and where its result goes. */

#include "destination.h"
#include "file/picture.h"
#include "filter.h"
#include "live/camera.h"
#include "live/journal.h"
#include "live/relay.h"
#include "video/container.h"
#include "video/run.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define EXIT_USAGE 2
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
  else if (job->n_judged)
    report ("%u%% of its %u frames were judged hazy%s",
        (guint) (100.0 * job->n_hazy / job->n_judged), job->n_judged, advice);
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
      container_for (job->suffix)->kind == WEBM)
    return FAIL (error, "%s: %s needs a name that ends in .mp4, .mkv or .ts",
        output, job->options->serve ? "--serve" : "--compatible");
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
  job->unfinished = destination_begin (*output, error);
  if (!job->unfinished)
    return FALSE;
  if (job->is_recording)
    report ("Recording; press Ctrl-C to stop");
  if ((is_still ? dehaze_still : video_dehaze) (job, error)) {
    report_verdict (job);
    return destination_finish (job->unfinished, output, error);
  }
  if (job->is_recording && job->n_frames)
    destination_rescue (job->unfinished, output);
  else
    g_unlink (job->unfinished);
  return FALSE;
}

/* `output` may be NULL. */
static gboolean
relay_result (Job *job, const char *output, GError **error)
{
  gboolean done;

  job->is_recording = TRUE;
  job->relay = relay_new (job->options, output, error);
  if (!job->relay)
    return FALSE;
  done = video_dehaze (job, error);
  return relay_finish (job->relay, done ? error : NULL) && done;
}

/* In a folder, a result keeps its input's type where it can. */
static char *
choose_output (
    Job *job, const char *input, const char *folder, gboolean is_still)
{
  g_autofree char *own_suffix = suffix_of (input);
  gboolean keeps_type = folder &&
      (is_still ? is_picture_suffix (own_suffix)
                : container_for (own_suffix) && !job->options->compatible);

  job->suffix = g_strdup (keeps_type ? own_suffix : is_still ? "png" : "mp4");
  return destination_choose (folder, input, job->suffix);
}

/* The result gets another name if its own is taken meanwhile. That is a failure
 * if the name was `given`. */
static gboolean
write_named (Job *job, gboolean is_still, char **output, const char *given,
    GError **error)
{
  if (!write_result (job, is_still, output, error))
    return FALSE;
  report_written (*output);
  return !given || g_str_equal (given, *output) ||
      FAIL (error, "%s is not the result", given);
}

static gboolean
do_job (Job *job, const char *input, const char *given, const char *folder,
    GError **error)
{
  g_autofree char *own_suffix = suffix_of (input), *output = g_strdup (given);
  const Options *options = job->options;
  gboolean is_piped = given && IS_STANDARD_OUTPUT (given), is_still,
           is_relayed =
               options->serve || GST_CLOCK_TIME_IS_VALID (options->segment);

  job->suffix = is_piped || (options->serve && !given && !folder)
      ? g_strdup ("ts")
      : given ? suffix_of (given)
              : NULL;
  if (!find_input (job, input, error))
    return FALSE;
  if (job->path && MATCHES (own_suffix, RAW_SUFFIXES))
    return FAIL (error, IS_RAW_PHOTO);
  is_still = kind_of (job, own_suffix) == STILL_PICTURE;
  if (is_still && (is_relayed || is_piped))
    return FAIL (error, "It is a still picture, which can only become a file");
  if (is_piped && isatty (STDOUT_FILENO))
    return FAIL (error, "Standard output is a terminal; give it a pipe");
  if (!output && !folder && is_relayed)
    return relay_result (job, NULL, error);
  if (!output && !folder && job->is_recording)
    return video_dehaze (job, error);
  if (!output)
    output = choose_output (job, input, folder, is_still);
  if (!check_suffix (job, is_still, output, error))
    return FALSE;
  if (is_relayed || (is_piped && !job->path && !is_from_pipe (job)))
    return relay_result (job, output, error);
  if (is_piped)
    return video_dehaze (job, error);
  return write_named (job, is_still, &output, given, error);
}

static gboolean
dehaze_input (
    Options *options, const char *input, const char *output, const char *folder)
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

  GST_DEBUG_CATEGORY_INIT (command_debug, "gst-dehaze", 0, COMMAND);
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
on_signal (int number)
{
  interrupted = number;
}

static int
dehaze_all (Options *options, char **names, const char *folder)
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

int
main (int argc, char **argv)
{
  g_autoptr (Options) options = NULL;
  g_autoptr (GError) error = NULL;

  setlocale (LC_CTYPE, "");
  g_set_prgname (COMMAND);
  gst_init (NULL, NULL);
  set_up_gstreamer (argv[0]);
  options = options_read (argv, &error);
  if (!options) {
    report ("%s", error->message);
    return EXIT_USAGE;
  }
  if (options->shows_version)
    return printf (COMMAND " " VERSION "\n") < 0;
  if (options->lists) {
    filter_list_properties (options);
    return EXIT_SUCCESS;
  }
  if (!journal_open (options->log, &error)) {
    report ("%s", error->message);
    return EXIT_FAILURE;
  }
  return dehaze_all (options, options->names, options->folder);
}
