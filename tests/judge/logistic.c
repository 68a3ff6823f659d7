/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "logistic.h"

#include <math.h>

#define N (N_STATISTICS + 1)
#define ITERATIONS 15
/* On statistics scaled to a deviation of 1, in examples of weight 1 */
#define RIDGE 1.0

/* Solves a positive definite system in place. Column N is its right side. */
static void
solve (double system[N][N + 1])
{
  for (int pivot = 0; pivot < N; pivot++) {
    for (int column = N; column >= pivot; column--)
      system[pivot][column] /= system[pivot][pivot];
    for (int row = 0; row < N; row++)
      for (int column = N; row != pivot && column >= pivot; column--)
        system[row][column] -= system[row][pivot] * system[pivot][column];
  }
}

typedef struct {
  double mean, deviation;
} Scale;

static Scale
scale_of (const Example *examples, int n, int i)
{
  double sum = 0, squares = 0;

  for (int e = 0; e < n; e++) {
    sum += examples[e].values[i];
    squares += examples[e].values[i] * examples[e].values[i];
  }
  return (Scale){ sum / n, sqrt (MAX (squares / n - sum * sum / n / n, 1e-6)) };
}

static void
add_example (double system[N][N + 1], const Example *example,
    const Scale *scales, const double *weights)
{
  double x[N], odds = 0, p;

  for (int i = 0; i < N; i++) {
    x[i] = i < N_STATISTICS
        ? (example->values[i] - scales[i].mean) / scales[i].deviation
        : 1;
    odds += weights[i] * x[i];
  }
  p = 1 / (1 + exp (-odds));
  for (int i = 0; i < N; i++) {
    for (int j = 0; j < N; j++)
      system[i][j] += example->weight * p * (1 - p) * x[i] * x[j];
    system[i][N] += example->weight * (p - example->is_hazy) * x[i];
  }
}

Fit
logistic_fit (const Example *examples, int n, int fold_left_out)
{
  Scale scales[N_STATISTICS];
  double weights[N] = { 0 };
  Fit fit;

  for (int i = 0; i < N_STATISTICS; i++)
    scales[i] = scale_of (examples, n, i);

  for (int iteration = 0; iteration < ITERATIONS; iteration++) {
    double system[N][N + 1] = { 0 };

    for (int i = 0; i < N; i++) {
      system[i][i] = RIDGE;
      system[i][N] = RIDGE * weights[i];
    }
    for (int e = 0; e < n; e++)
      if (examples[e].fold != fold_left_out)
        add_example (system, &examples[e], scales, weights);
    solve (system);
    for (int i = 0; i < N; i++)
      weights[i] -= system[i][N];
  }

  fit.bias = weights[N_STATISTICS];
  for (int i = 0; i < N_STATISTICS; i++) {
    fit.weights[i] = weights[i] / scales[i].deviation;
    fit.bias -= fit.weights[i] * scales[i].mean;
  }
  return fit;
}

double
logistic_odds (const Fit *fit, const Example *example)
{
  double odds = fit->bias;

  for (int i = 0; i < N_STATISTICS; i++)
    odds += fit->weights[i] * example->values[i];
  return odds;
}
