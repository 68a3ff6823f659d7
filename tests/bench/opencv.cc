/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "peers.h"

#include <malloc.h>
#include <opencv2/ximgproc/edge_filter.hpp>

double
opencv_milliseconds (guint8 *pixels, int width, int height, int channels)
{
  const cv::Mat image (height, width, CV_8UC (channels), pixels);
  cv::Mat result;
  gint64 best = G_MAXINT64;

  /* Keeps freed memory in the process, or OpenCV is timed on page faults. */
  mallopt (M_TRIM_THRESHOLD, G_MAXINT);
  mallopt (M_MMAP_MAX, 0);
  cv::setNumThreads (1);

  for (int run = 0; run < 3; run++) {
    const gint64 start = g_get_monotonic_time ();

    cv::ximgproc::guidedFilter (image, image, result, 8, 0.01 * 255 * 255);
    best = std::min (best, g_get_monotonic_time () - start);
  }
  return static_cast<double> (best) / 1000;
}
