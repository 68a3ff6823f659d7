/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Threads that share out numbered tasks. GThreadPool allocates for every task
 * it is given, which a frame must not. */

#pragma once

#include <guided/context.h>

typedef void (*TaskFunc) (int task, gpointer data);

typedef struct {
  GMutex lock;
  GCond work_ready, work_done;
  GThread *threads[GUIDED_MAX_THREADS];
  int n_threads;
  gboolean stopping;

  TaskFunc func;
  gpointer data;
  int n_tasks, next_task, n_finished;
  int runs_started, runs_finished; /* also read without the lock */
} Pool;

void gd_pool_init (Pool *pool);
void gd_pool_clear (Pool *pool);

/* Runs every task, each on a thread of its own if threads can be had. The
 * caller takes part, and returns when all are done. */
void gd_pool_run (Pool *pool, int n_tasks, TaskFunc func, gpointer data);
