/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "test.h"

#include "sheet.h"

typedef struct {
  const char *name;
  TestFunc func;
} Test;

static Test tests[64];
static int n_tests;

void
test_register (const char *name, TestFunc func)
{
  g_assert_cmpint (n_tests, <, G_N_ELEMENTS (tests));
  tests[n_tests++] = (Test){ name, func };
}

static guint
number_from_environment (const char *name, guint fallback)
{
  const char *text = g_getenv (name);

  return text ? (guint) g_ascii_strtoull (text, NULL, 10) : fallback;
}

int
test_rounds (int usual)
{
  return MAX (
      1, usual * (int) number_from_environment ("TEST_EFFORT", 100) / 100);
}

static void
run_test (gconstpointer data)
{
  const Test *test = data;
  g_autoptr (GRand) rand = g_rand_new_with_seed (
      g_str_hash (test->name) + number_from_environment ("TEST_SEED", 0));

  test->func (rand);
  sheets_free ();
}

int
tests_run (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (int i = 0; i < n_tests; i++) {
    g_autofree char *path = g_strconcat ("/", tests[i].name, NULL);

    g_test_add_data_func (path, &tests[i], run_test);
  }
  return g_test_run ();
}
