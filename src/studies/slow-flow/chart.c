#include "studies/slow-flow/chart.h"

#include "base/names.h"
#include "numerics/roots.h"

/* The mass is kept to this share, and a coordinate that changes it by less does not count. */
#define MASS_TOLERANCE 1e-9

/* Of coordinates whose effects on the mass agree this far, the last is taken, whatever rounding
 * says. */
#define TIE 0.999

/* Mass is conserved, so with three coordinates or more the one that changes it most is no free
 * axis. */
static gboolean
choose_balance (SfChart *self, GError **error)
{
  SfRun *run = self->run;
  const SfQuantities *coords = &run->model->coords;
  double mass[SF_MAX_COORDS + 1], strongest = MASS_TOLERANCE;

  self->balance = -1;
  if (coords->n < 3)
    return TRUE;
  if (!sf_run_get_map (run, error))
    return FALSE;
  if (!run->map->klass->get_mass)
    return TRUE;
  if (!run->map->klass->get_mass (run->map, coords->values, mass, run->cancellable, error))
    return FALSE;
  self->mass = mass[0];
  for (guint k = 0; k < coords->n; k++)
    if (fabs (mass[1 + k]) >= TIE * strongest &&
        !sf_name_equal (coords->names[k], run->settings->xaxis) &&
        !sf_name_equal (coords->names[k], run->settings->yaxis)) {
      strongest = fabs (mass[1 + k]);
      self->balance = (int) k;
    }
  return TRUE;
}

gboolean
sf_chart_init (SfChart *self, SfRun *run, GError **error)
{
  const SfSettings *settings = run->settings;
  int chosen[] = { sf_quantities_find (&run->model->coords, settings->xaxis),
                   sf_quantities_find (&run->model->coords, settings->yaxis) };

  self->run = run;
  if (!choose_balance (self, error))
    return FALSE;
  for (int k = 0; k < 2; k++) {
    for (int other = 0;
         chosen[k] < 0 || chosen[k] == self->balance || (k == 1 && chosen[1] == chosen[0]); other++)
      chosen[k] = other == chosen[1 - k] ? -1 : other;
    self->axes[k] = (guint) chosen[k];
    self->ranges[k] =
        sf_run_get_extent (run, self->axes[k], k == 0 ? settings->xchart : settings->ychart);
  }
  return TRUE;
}

typedef struct {
  const SfChart *chart;
  double *x;
} Balance;

static gboolean
evaluate_excess_mass (double coordinate, gpointer data, double *value, double *derivative)
{
  const Balance *self = data;
  const SfRun *run = self->chart->run;
  double mass[SF_MAX_COORDS + 1];

  self->x[self->chart->balance] = coordinate;
  if (!run->map->klass->get_mass (run->map, self->x, mass, run->cancellable, NULL))
    return FALSE;
  *value = mass[0] - self->chart->mass;
  *derivative = mass[1 + self->chart->balance];
  return TRUE;
}

gboolean
sf_chart_locate (const SfChart *self, SfPoint point, double *x)
{
  const SfQuantities *coords = &self->run->model->coords;

  sf_copy (x, coords->values, coords->n);
  x[self->axes[0]] = point.x;
  x[self->axes[1]] = point.y;
  if (self->balance < 0)
    return TRUE;
  return sf_find_root_near (evaluate_excess_mass, &(Balance){ .chart = self, .x = x },
                            MASS_TOLERANCE * fabs (self->mass), &x[self->balance]);
}

SfPoint
sf_chart_point (const SfChart *self, double across, double up)
{
  const SfRange *ranges = self->ranges;

  return (SfPoint){ ranges[0].low + across * (ranges[0].high - ranges[0].low),
                    ranges[1].low + up * (ranges[1].high - ranges[1].low) };
}

gboolean
sf_chart_contains (const SfChart *self, const double *x, double margin)
{
  SfPoint low = sf_chart_point (self, -margin, -margin),
          high = sf_chart_point (self, 1 + margin, 1 + margin), point = sf_chart_project (self, x);

  return point.x >= low.x && point.x <= high.x && point.y >= low.y && point.y <= high.y;
}

SfFigure *
sf_chart_new_figure (const SfChart *self)
{
  char *const *names = self->run->model->coords.names;
  g_autofree char *across = sf_name_markup (names[self->axes[0]]);
  g_autofree char *up = sf_name_markup (names[self->axes[1]]);
  SfFigure *figure = sf_figure_new (across, up);

  figure->is_portrait = figure->is_chart = TRUE;
  figure->x.range = self->ranges[0];
  figure->y.range = self->ranges[1];
  return figure;
}

void
sf_chart_finish (const SfChart *self, SfFigure *figure)
{
  SfRun *run = self->run;
  const SfQuantities *coords = &run->model->coords;
  SfHandle *handle = &figure->handle;

  *handle = (SfHandle){ .d = coords->n, .place = sf_chart_project (self, coords->values) };
  sf_copy (handle->x, coords->values, coords->n);
  handle->tangents[self->axes[0]].x = handle->tangents[self->axes[1]].y = 1;
  if (run->exact && run->exact->phi)
    sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (GREEN, 0, SOLID, DIAMOND), "exact",
                        "<i>y</i><sub><big>*</big></sub>",
                        sf_chart_project (self, run->exact->phi->value));
  sf_figure_add_mark (figure, SF_SERIES_MARK, SF_STYLE (BLUE, 0, SOLID, CIRCLE), "x", "<i>x</i>",
                      handle->place);
  sf_figure_tabulate (figure, coords->names[self->axes[0]], coords->names[self->axes[1]],
                      run->table);
  sf_run_set_figure (run, figure);
}
