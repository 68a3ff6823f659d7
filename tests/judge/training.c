/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "training.h"

#include <math.h>

#define SEED 1
#define N_STEPS 6000
#define BATCH 128
#define FIRST_RATE 0.01
/* Against overfitting, on statistics that are scaled to a deviation of 1 */
#define WEIGHT_DECAY 0.003
#define JITTER 0.08

/* Adam's means of the gradient and of its square forget at these rates. */
#define MEAN_KEPT 0.9
#define SQUARE_KEPT 0.99

#define N_NUMBERS ((int) (sizeof (Network) / sizeof (double)))

typedef union {
  Network network;
  double numbers[N_NUMBERS];
} Numbers;

typedef struct {
  const Example *examples;
  int n;
  double *cumulative_weights;
  double means[N_STATISTICS], deviations[N_STATISTICS];
  GRand *rand;
} Training;

static void
find_scales (Training *self)
{
  for (int i = 0; i < N_STATISTICS; i++) {
    double mean = 0, square = 0;

    for (int e = 0; e < self->n; e++) {
      mean += self->examples[e].values[i] / self->n;
      square += pow (self->examples[e].values[i], 2) / self->n;
    }
    self->means[i] = mean;
    self->deviations[i] = sqrt (MAX (square - mean * mean, 1e-6));
  }
}

/* Each as often as it weighs. */
static const Example *
draw_example (const Training *self)
{
  double place =
      g_rand_double (self->rand) * self->cumulative_weights[self->n - 1];
  int low = 0;

  for (int high = self->n - 1; low < high;) {
    int middle = (low + high) / 2;

    if (self->cumulative_weights[middle] <= place)
      low = middle + 1;
    else
      high = middle;
  }
  return &self->examples[low];
}

/* Of the cross-entropy, for one example of a batch. */
static void
add_gradient (const Training *self, const Network *network, Network *gradient)
{
  const Example *example = draw_example (self);
  double inputs[N_STATISTICS], activations[N_UNITS], error;

  for (int i = 0; i < N_STATISTICS; i++)
    inputs[i] = (example->values[i] - self->means[i]) / self->deviations[i] +
        g_rand_double_range (self->rand, -JITTER, JITTER);
  error = (1 / (1 + exp (-gd_network_log_odds (network, inputs, activations))) -
              example->is_hazy) /
      BATCH;
  gradient->bias += error;
  for (int j = 0; j < N_UNITS; j++) {
    Unit *unit = &gradient->units[j];
    double passed =
        activations[j] > 0 ? error * network->units[j].output_weight : 0;

    unit->output_weight += error * activations[j];
    unit->bias += passed;
    for (int i = 0; i < N_STATISTICS; i++)
      unit->weights[i] += passed * inputs[i];
  }
}

static Network
descend (const Training *self)
{
  Numbers now = { 0 }, means = { 0 }, squares = { 0 };

  for (int j = 0; j < N_UNITS; j++) {
    now.network.units[j].output_weight = j % 2 ? 0.5 : -0.5;
    for (int i = 0; i < N_STATISTICS; i++)
      now.network.units[j].weights[i] =
          g_rand_double_range (self->rand, -1, 1) / sqrt (N_STATISTICS);
  }
  for (int step = 1; step <= N_STEPS; step++) {
    double rate = FIRST_RATE * (1 - (double) step / N_STEPS) *
        sqrt (1 - pow (SQUARE_KEPT, step));
    Numbers gradient = { 0 };

    for (int e = 0; e < BATCH; e++)
      add_gradient (self, &now.network, &gradient.network);
    for (int k = 0; k < N_NUMBERS; k++) {
      double slope = gradient.numbers[k] + WEIGHT_DECAY * now.numbers[k];

      means.numbers[k] += (1 - MEAN_KEPT) * (slope - means.numbers[k]);
      squares.numbers[k] +=
          (1 - SQUARE_KEPT) * (slope * slope - squares.numbers[k]);
      now.numbers[k] -=
          rate * means.numbers[k] / (sqrt (squares.numbers[k]) + 1e-6);
    }
  }
  return now.network;
}

Network
train (const Example *examples, int n, int fold_left_out)
{
  g_autofree double *cumulative_weights = g_new (double, n);
  g_autoptr (GRand) rand = g_rand_new_with_seed (SEED);
  Training self = { examples, n, cumulative_weights, .rand = rand };
  double total = 0;
  Network network;

  for (int e = 0; e < n; e++) {
    total += examples[e].fold == fold_left_out ? 0 : examples[e].weight;
    cumulative_weights[e] = total;
  }
  find_scales (&self);
  network = descend (&self);

  /* The judge gives it the statistics as they are. */
  for (Unit *unit = network.units; unit < network.units + N_UNITS; unit++) {
    for (int i = 0; i < N_STATISTICS; i++) {
      unit->weights[i] /= self.deviations[i];
      unit->bias -= unit->weights[i] * self.means[i];
    }
  }
  return network;
}
