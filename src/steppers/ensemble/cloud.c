#include "steppers/ensemble/cloud.h"

#include "steppers/ensemble/random.h"

/* In widths of the box. */
#define TOLERANCE 1e-3
#define FAR 30

/* In instructions on blocks, which is some seconds. */
#define BUDGET 3e7

typedef struct {
  const SfCloudRequest *order;
  SfLanes *lanes;
  gsize length; /* of a block of states */
  double *u;    /* a state that is lost is NaN */
  double *slopes[4];
  SfDraw draw;
  double t, h;
  double cost, spent;
} Swarm;

/* The slopes at u + reach·direction. */
static void
evaluate (Swarm *self, double reach, const double *direction, double *slopes)
{
  guint n = self->order->model->states.n;

  for (guint i = 0; i < n; i++) {
    double *restrict input = sf_lanes_input (self->lanes, i);
    const double *u = self->u + (gsize) i * SF_LANES, *along = direction + (gsize) i * SF_LANES;

    SF_FOR_LANES (lane)
      input[lane] = u[lane] + reach * along[lane];
  }
  sf_lanes_run (self->lanes, self->t + reach);
  for (guint i = 0; i < n; i++)
    sf_copy (slopes + (gsize) i * SF_LANES, sf_lanes_output (self->lanes, i), SF_LANES);
  self->spent += self->cost;
}

static void
step_with_noise (Swarm *self, double h)
{
  const SfModel *model = self->order->model;

  for (guint k = 0; k < model->wieners.n; k++) {
    double *noise = sf_lanes_input (self->lanes, model->states.n + k), scale = 1 / sqrt (h);

    self->draw.counter[1]++;
    sf_draw_normals (&self->draw, noise);
    SF_FOR_LANES (lane)
      noise[lane] *= scale;
  }
  evaluate (self, 0, self->u, self->slopes[0]);
  for (gsize i = 0; i < self->length; i++)
    self->u[i] += h * self->slopes[0][i];
  self->t += h;
}

/* A step of Bogacki and Shampine's pair, of one length for the whole block. slopes[0] is that at u.
 */
static void
try_step (Swarm *self, double h)
{
  const SfBox *box = self->order->box;
  double *const *k = self->slopes, worst = 0;

  evaluate (self, 0.5 * h, k[0], k[1]);
  evaluate (self, 0.75 * h, k[1], k[2]);
  for (gsize i = 0; i < self->length; i++) {
    double mean = (2 * k[0][i] + 3 * k[1][i] + 4 * k[2][i]) * (1.0 / 9);

    k[1][i] = -5.0 / 72 * k[0][i] + 1.0 / 12 * k[1][i] + 1.0 / 9 * k[2][i];
    k[2][i] = mean;
  }
  evaluate (self, h, k[2], k[3]);
  for (gsize i = 0; i < self->length / SF_LANES; i++) {
    double size = fabs (self->order->base[i]) + 1, centre = 0, largest = 0;

    for (guint a = 0; a < box->n_axes; a++)
      if (box->axes[a] == i) {
        size = box->high[a] - box->low[a];
        centre = box->low[a] + size / 2;
      }
    for (gsize j = i * SF_LANES; j < (i + 1) * SF_LANES; j++) {
      double miss = fabs (k[1][j] - 0.125 * k[3][j]);

      self->u[j] = fabs (self->u[j] - centre) < FAR * size ? self->u[j] : NAN;
      largest = miss > largest ? miss : largest;
    }
    worst = fmax (worst, h * largest / (TOLERANCE * size));
  }
  if (worst > 1 || h == self->h)
    self->h = h * CLAMP (0.85 / cbrt (worst), 0.2, 4);
  if (worst > 1)
    return;
  for (gsize i = 0; i < self->length; i++)
    self->u[i] += h * k[2][i];
  sf_copy (k[0], k[3], self->length);
  self->t += h;
}

static void
scatter (Swarm *self, gsize block)
{
  const SfCloudRequest *order = self->order;

  self->draw =
      (SfDraw){ (guint64) order->settings->seed, { (guint32) block * SF_COUNTERS_PER_BLOCK } };
  self->t = 0;
  self->h = 1e-3 * order->times[order->n_times - 1];
  for (gsize i = 0; i < self->length; i++)
    self->u[i] = order->base[i / SF_LANES];
  for (guint a = 0; a < order->box->n_axes; a++) {
    double *row = self->u + (gsize) order->box->axes[a] * SF_LANES;

    self->draw.counter[1]++;
    sf_draw_uniforms (&self->draw, row);
    SF_FOR_LANES (lane)
      row[lane] = order->box->low[a] + row[lane] * (order->box->high[a] - order->box->low[a]);
  }
  if (order->model->wieners.n == 0)
    evaluate (self, 0, self->u, self->slopes[0]);
}

static void
record (const Swarm *self, gint16 *points)
{
  const SfBox *box = self->order->box;

  for (guint a = 0; a < box->n_axes; a++) {
    const double *row = self->u + (gsize) box->axes[a] * SF_LANES;
    double scale = 2 / (box->high[a] - box->low[a]);

    SF_FOR_LANES (lane) {
      double unit = (row[lane] - box->low[a]) * scale - 1;

      points[3 * lane + a] = (gint16) (fabs (unit) <= 1 ? unit * self->order->wall : G_MAXINT16);
    }
  }
}

GBytes *
sf_cloud_run (const SfCloudRequest *order, gsize *count, GCancellable *cancellable)
{
  g_autoptr (SfProgram) program = sf_program_new (order->model->forced);
  g_autoptr (SfLanes) lanes = sf_lanes_new (program);
  gsize length = (gsize) order->model->states.n * SF_LANES,
        blocks = (*count + SF_LANES - 1) / SF_LANES, done = 0, stride = blocks * 3 * SF_LANES;
  g_autofree double *memory = g_new0 (double, 5 * length);
  g_autofree gint16 *points = g_new0 (gint16, order->n_times * stride + 1);
  Swarm self = { order,
                 lanes,
                 length,
                 memory,
                 { memory + length, memory + 2 * length, memory + 3 * length, memory + 4 * length },
                 .cost = program->n_instructions + 4 * order->model->states.n +
                         4 * order->model->wieners.n };

  for (; done < blocks; done++) {
    scatter (&self, done);
    for (guint k = 0; k < order->n_times; k++) {
      for (double left;
           (left = order->times[k] - self.t) > 1e-12 * order->times[k] && self.spent < BUDGET;) {
        if (g_cancellable_is_cancelled (cancellable))
          return NULL;
        if (order->model->wieners.n > 0)
          step_with_noise (&self, fmin (order->settings->step, left));
        else
          try_step (&self, fmin (self.h, left));
      }
      record (&self, points + k * stride + done * 3 * SF_LANES);
    }
    if (self.spent >= BUDGET)
      break;
    order->on_progress (fmax ((double) done / (double) blocks, self.spent / BUDGET), order->data);
  }
  *count = MIN (*count, done * SF_LANES);
  for (guint k = 1; k < order->n_times; k++)
    memmove (points + *count * 3 * k, points + k * stride, 3 * *count * sizeof (gint16));
  return g_bytes_new_take (g_steal_pointer (&points),
                           *count * 3 * order->n_times * sizeof (gint16));
}
