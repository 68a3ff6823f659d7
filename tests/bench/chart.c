/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "chart.h"

enum {
  WIDTH = 760,
  LABELS = 330,
  LONGEST_BAR = 370,
  TOP = 40,
  ROW = 22
};

gboolean
chart_write (const char *path, const char *title, const Bar *bars, int n_bars,
    GError **error)
{
  g_autoptr (GString) svg = g_string_new (NULL);
  double highest = 0;

  for (int i = 0; i < n_bars; i++)
    highest = MAX (highest, bars[i].value);

  g_string_append_printf (svg,
      "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
      "font-family='sans-serif' font-size='13'>\n"
      "<rect width='100%%' height='100%%' fill='white'/>\n<text x='12' y='24' "
      "font-weight='bold'>%s</text>\n",
      WIDTH, TOP + ROW * n_bars + 10, title);
  for (int i = 0; i < n_bars; i++) {
    int y = TOP + ROW * i,
        length = MAX (1, (int) (LONGEST_BAR * bars[i].value / highest));

    g_string_append_printf (svg,
        "<text x='%d' y='%d' text-anchor='end'>%s</text><rect x='%d' y='%d' "
        "width='%d' height='16' fill='%s'/><text x='%d' y='%d'>%.*f×</text>\n",
        LABELS - 8, y + 13, bars[i].label, LABELS, y, length,
        bars[i].value > 1 ? "#2a6fb0" : "#999999", LABELS + length + 6, y + 13,
        bars[i].value < 1 ? 3 : 1, bars[i].value);
  }
  g_string_append (svg, "</svg>\n");
  return g_file_set_contents (path, svg->str, -1, error);
}
