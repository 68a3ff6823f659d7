/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/test.h"

int
main (int argc, char **argv)
{
  return tests_run (argc, argv);
}
