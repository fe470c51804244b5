#include "studies/branch/family.h"

#include "core/branch/healing-check.h"
#include "studies/sampled-sweep.h"
#include "studies/study.h"

/* Ample for the 1e-9 to which points are solved, and twice as quick as an ODE's usual tolerance. */
#define MAP_TOLERANCE 1e-11

/* In the parameter, as a share of its range, for a stepper that names none. */
#define DIFFERENCE_STEP 1e-4

static SfMap *
make_map (gpointer data, double parameter, const SfEquilibrium *previous, GError **error)
{
  SfDocumentFamily *self = data;
  SfDiagram *diagram = self->diagram;
  const SfRun *run = diagram->run;
  SfSettings settings = *run->settings;
  gboolean has_state = previous && !sf_run_is_sampled (run);
  SfPrevious known = { has_state ? previous->state : NULL, previous ? previous->evolved : NULL };
  g_autoptr (SfDocument) varied = sf_document_vary (run->request->document, diagram->name,
                                                    parameter, known, run->cancellable, error);

  if (!varied)
    return NULL;
  if (run->stepper->get_fastest_rate)
    diagram->fastest_rate =
        fmax (diagram->fastest_rate, run->stepper->get_fastest_rate (varied->model));

  SfMapRequest request = sf_run_request_map (run, varied->model, &settings);

  settings.follows_paper = FALSE;
  settings.seed += self->replica;
  request.tolerance = MAP_TOLERANCE;
  request.has_few_times = TRUE;

  SfMap *map = sf_stepper_new_map (run->stepper, &request, error);

  if (map && sf_run_averages_seeds (run))
    map->klass->watch (map, sf_run_repeat_progress, diagram->run);
  if (map) {
    map->may_share_runs = self->maps.is_only_drawn && sf_map_is_sampled (map);
    map->kept = g_steal_pointer (&varied);
    map->release = (GDestroyNotify) sf_document_unref;
  }
  return map;
}

void
sf_document_family_init (SfDocumentFamily *self, SfDiagram *diagram, double tskip)
{
  const SfRun *run = diagram->run;
  const SfModel *model = run->model;
  guint d = model->coords.n;

  *self = (SfDocumentFamily){ .diagram = diagram };
  self->maps = (SfMapFamily){
    .d = d,
    .tskip = tskip,
    .delta = run->settings->delta,
    .difference =
        run->stepper->difference_step > 0 ? run->stepper->difference_step : DIFFERENCE_STEP,
    .make_map = make_map,
    .n_states = model->states.n,
    .uses_previous = model->uses_previous,
    .is_discrete = model->is_discrete,
    .keeps_sign = diagram->range.low * diagram->range.high >= 0,
    .replica = sf_run_is_sampled (run) ? &self->replica : NULL,
    .controls = diagram->controls,
    .prefers_fixed_parameter = run->stepper->has_dear_maps,
    .is_dear = !sf_run_is_sampled (run) &&
               (run->stepper->has_dear_maps || model->states.n >= SF_MANY_STATES),
    .is_only_drawn =
        run->request->wants_figure && (sf_run_is_sampled (run) || run->stepper->has_dear_maps),
    .roughness = fmax (run->stepper->roughness, 1),
    .data = self,
    .cancellable = run->cancellable,
  };
  for (guint i = 0; i <= d; i++) {
    SfRange extent = i < d ? sf_run_get_extent (run, i, (SfRange){ 0 }) : diagram->range;

    self->maps.scales[i] = extent.high - extent.low;
  }
  sf_map_family_init (&self->maps);
}

SfEquilibrium *
sf_document_family_find_start (SfDocumentFamily *self, GError **error)
{
  const SfModel *model = self->diagram->run->model;
  g_autoptr (SfEquilibrium) start = sf_equilibrium_new (&self->maps);

  sf_copy (start->point.w, model->coords.values, model->coords.n);
  start->point.w[model->coords.n] = model->parameters.values[self->diagram->parameter];
  return sf_equilibrium_find (start, &self->maps, error) ? g_steal_pointer (&start) : NULL;
}
