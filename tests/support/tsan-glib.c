/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* GLib's locks are futexes that ThreadSanitizer cannot see. These wrappers tell
 * it what they order. */

#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include <dlfcn.h>
#include <glib.h>
#include <sanitizer/tsan_interface.h>

#define REAL(function) ((__typeof__ (function) *) dlsym (RTLD_NEXT, #function))

static __typeof__ (g_mutex_lock) *real_lock, *real_unlock;

__attribute__ ((constructor)) static void
find_locks (void)
{
  real_lock = REAL (g_mutex_lock);
  real_unlock = REAL (g_mutex_unlock);
}

void
g_mutex_lock (GMutex *mutex)
{
  (real_lock ? real_lock : REAL (g_mutex_lock)) (mutex);
  __tsan_acquire (mutex);
}

void
g_mutex_unlock (GMutex *mutex)
{
  __tsan_release (mutex);
  (real_unlock ? real_unlock : REAL (g_mutex_unlock)) (mutex);
}

void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_cond_wait) (cond, mutex);
  __tsan_acquire (mutex);
}

gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  gboolean signalled;

  __tsan_release (mutex);
  signalled = REAL (g_cond_wait_until) (cond, mutex, end_time);
  __tsan_acquire (mutex);
  return signalled;
}

/* GstHarness hands buffers over through these. */
void
g_async_queue_push (GAsyncQueue *queue, gpointer data)
{
  __tsan_release (queue);
  REAL (g_async_queue_push) (queue, data);
}

gpointer
g_async_queue_timeout_pop (GAsyncQueue *queue, guint64 timeout)
{
  gpointer data = REAL (g_async_queue_timeout_pop) (queue, timeout);

  __tsan_acquire (queue);
  return data;
}
