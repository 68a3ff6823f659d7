/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* TEST (name) { ... } defines and registers a GLib test. Its body gets `rand`,
 * seeded from the name, or from TEST_SEED as well to try other cases. */

#pragma once

#include <glib.h>

typedef void (*TestFunc) (GRand *rand);

void test_register (const char *name, TestFunc func);

/* For a test program's main(). */
int tests_run (int argc, char **argv);

/* Scales a number of random rounds by TEST_EFFORT, a percentage. */
int test_rounds (int usual);

#define TEST(name)                                                             \
  static void test_##name (GRand *rand);                                       \
  __attribute__ ((constructor)) static void register_##name (void)             \
  {                                                                            \
    test_register (#name, test_##name);                                        \
  }                                                                            \
  static void test_##name (GRand *rand)

/* Repeats a block, freeing its sheets after each round. */
#define ROUNDS(count)                                                          \
  for (int round_index = 0; round_index < test_rounds (count);                 \
       round_index++, sheets_free ())

#define PICK(...)                                                              \
  (((const double[]){ __VA_ARGS__ })[g_rand_int_range (                        \
      rand, 0, (int) G_N_ELEMENTS (((const double[]){ __VA_ARGS__ })))])

/* From `low` to `high`, both included. */
#define ANY(low, high) g_rand_int_range (rand, low, (high) + 1)
#define BETWEEN(low, high) g_rand_double_range (rand, low, high)
