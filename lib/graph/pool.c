/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pool.h"

/* Waking a thread takes about this long, so it is worth waiting awake for the
 * next pass of a frame, or for the last slice of this one. */
#define SPIN_MICROSECONDS 100

/* Called with the lock held, which it gives up meanwhile. */
static void
spin_while (Pool *pool, const int *counter, int value)
{
  gint64 end = g_get_monotonic_time () + SPIN_MICROSECONDS;

  g_mutex_unlock (&pool->lock);
  while (g_atomic_int_get (counter) == value && g_get_monotonic_time () < end)
    continue;
  g_mutex_lock (&pool->lock);
}

/* Called with the lock held. */
static void
run_waiting_tasks (Pool *pool)
{
  while (pool->next_task < pool->n_tasks) {
    int task = pool->next_task++;

    g_mutex_unlock (&pool->lock);
    pool->func (task, pool->data);
    g_mutex_lock (&pool->lock);
    if (++pool->n_finished == pool->n_tasks) {
      g_atomic_int_inc (&pool->runs_finished);
      g_cond_signal (&pool->work_done);
    }
  }
}

static gpointer
serve (gpointer data)
{
  Pool *pool = data;

  g_mutex_lock (&pool->lock);
  while (!pool->stopping) {
    if (pool->next_task < pool->n_tasks) {
      run_waiting_tasks (pool);
      spin_while (pool, &pool->runs_started, pool->runs_started);
    } else {
      g_cond_wait (&pool->work_ready, &pool->lock);
    }
  }
  g_mutex_unlock (&pool->lock);
  return NULL;
}

static void
start_threads (Pool *pool, int wanted)
{
  while (pool->n_threads < wanted) {
    GThread *thread = g_thread_try_new ("guided", serve, pool, NULL);

    if (!thread)
      return;
    pool->threads[pool->n_threads++] = thread;
  }
}

void
gd_pool_run (Pool *pool, int n_tasks, TaskFunc func, gpointer data)
{
  if (n_tasks == 1) {
    func (0, data);
    return;
  }

  g_mutex_lock (&pool->lock);
  start_threads (pool, n_tasks - 1);
  pool->func = func;
  pool->data = data;
  pool->n_tasks = n_tasks;
  pool->next_task = pool->n_finished = 0;
  g_atomic_int_inc (&pool->runs_started);
  g_cond_broadcast (&pool->work_ready);
  run_waiting_tasks (pool);
  if (pool->n_finished < n_tasks)
    spin_while (pool, &pool->runs_finished, pool->runs_finished);
  while (pool->n_finished < n_tasks)
    g_cond_wait (&pool->work_done, &pool->lock);
  g_mutex_unlock (&pool->lock);
}

void
gd_pool_init (Pool *pool)
{
  *pool = (Pool){ 0 };
  g_mutex_init (&pool->lock);
  g_cond_init (&pool->work_ready);
  g_cond_init (&pool->work_done);
}

void
gd_pool_clear (Pool *pool)
{
  g_mutex_lock (&pool->lock);
  pool->stopping = TRUE;
  g_cond_broadcast (&pool->work_ready);
  g_mutex_unlock (&pool->lock);
  for (int i = 0; i < pool->n_threads; i++)
    g_thread_join (pool->threads[i]);
  g_cond_clear (&pool->work_done);
  g_cond_clear (&pool->work_ready);
  g_mutex_clear (&pool->lock);
}
