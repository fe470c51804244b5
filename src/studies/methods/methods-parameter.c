/* The errors of all methods against a parameter. */
#include "base/names.h"
#include "studies/items.h"
#include "studies/methods/method-errors.h"
#include "studies/registry.h"
#include "studies/warnings.h"

#include <gsl/gsl_sort.h>

#define STEPS 12
#define VALUES (STEPS + 1)

/* A draft starts with every so many values, which is enough to show which way each curve bends. */
#define DRAFT_STRIDE 3

/* Φ_* usually takes a hundred runs that heal by so many e-foldings. The least work, as a map counts
 * it, is a tenth of a second or two. */
#define USUAL_HEALING 30
#define RUNS_FOR_LIMIT 400
#define LEAST_WORK_FOR_LIMIT 1e7

/* A draft gets this share of that work. Its runs are cheaper too, and it may leave rows out. */
#define DRAFT_SHARE 0.1

typedef struct {
  SfRun *run;
  const char *name;
  char *label;
  SfSliderRange range;
  double tskip;

  /* The present round. */
  SfComparisonScope scope;
  guint count;
  size_t order[VALUES]; /* the indices of its values */

  /* Only a draft keeps them, for its second round. No value is worth a place in the shared cache.
   */
  SfCache *caches[VALUES];

  gboolean is_known[VALUES];
  double rows[VALUES][SF_METHOD_ROW_LENGTH];
  guint found;
  GError *first_failure;
} Variation;

static void
variation_clear (Variation *self)
{
  g_free (self->label);
  g_clear_error (&self->first_failure);
  for (guint index = 0; index < VALUES; index++)
    g_clear_pointer (&self->caches[index], sf_cache_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Variation, variation_clear)

static double
get_parameter (const Variation *self, gsize index)
{
  double low = self->range.range.low, high = self->range.range.high;
  double share = (double) index / STEPS;

  if (index == STEPS)
    return high;
  return self->range.logarithmic ? low * pow (high / low, share) : low + share * (high - low);
}

typedef struct {
  double values[SF_METHOD_ROW_LENGTH];
  SfResult *result; /* for its notes */
} Row;

static void
row_free (gpointer row)
{
  sf_result_unref (((Row *) row)->result);
  g_free (row);
}

/* Some values of a parameter make the model oscillate or chaotic. The search for Φ_* then takes a
 * hundred times the usual work, as a rule in vain. */
static gboolean
limit_work (SfRun *run, GError **error)
{
  const SfDiagnosis *diagnosis =
      sf_run_get_map (run, error) ? sf_run_get_diagnosis (run, error) : NULL;

  if (!diagnosis)
    return FALSE;

  const SfRates *rates = &diagnosis->rates;
  double healing = diagnosis->problem ? 0 : USUAL_HEALING / (rates->transversal - rates->backward);
  double t = fmax (healing, 0) + fabs (run->settings->delta);

  if (rates->gap_end > 0)
    t = fmin (t, rates->gap_end + fabs (run->settings->delta));
  run->exact_work_limit = fmax (
      RUNS_FOR_LIMIT * sf_measure_run (run->map, t, run->model->coords.values, run->cancellable),
      LEAST_WORK_FOR_LIMIT);
  if (run->settings->is_draft)
    run->exact_work_limit *= DRAFT_SHARE;
  return TRUE;
}

static gpointer
compute_row (SfRun *run, guint item, gpointer *state, gpointer data, GError **error)
{
  const Variation *self = data;
  gsize index = self->order[item];
  g_autoptr (SfDocument) document =
      sf_document_vary (run->request->document, self->name, get_parameter (self, index),
                        (SfPrevious){ 0 }, run->cancellable, error);

  if (!document)
    return NULL;

  g_autoptr (SfCache) fresh = self->caches[index] ? NULL : sf_cache_new_like (run->request->cache);
  SfRequest request = { .document = document,
                        .settings = *run->settings,
                        .cache = fresh ? fresh : self->caches[index],
                        .cancellable = run->cancellable };
  g_auto (SfRun) part = { 0 };
  g_autofree Row *row = g_new (Row, 1);

  sf_run_init (&part, &request);
  if (!limit_work (&part, error) ||
      !sf_compare_methods (&part, self->tskip, self->scope, row->values, error))
    return NULL;
  row->result = sf_result_ref (part.result);
  return g_steal_pointer (&row);
}

static void
tabulate_row (const Variation *self, gsize index, SfTable *table)
{
  sf_table_add_number (table, get_parameter (self, index));
  sf_method_errors_add_cells (table, self->rows[index]);
}

static void
tabulate (const Variation *self, SfTable *table)
{
  for (guint index = 0; index < VALUES; index++)
    if (self->is_known[index])
      tabulate_row (self, index, table);
}

static SfFigure *
plot (const Variation *self)
{
  g_autoptr (SfTable) table = sf_table_new ();

  sf_method_errors_add_columns (table, self->name);
  tabulate (self, table);
  return sf_method_errors_plot (table, self->label, self->range, self->name);
}

static void
keep_row (Variation *self, gsize index, const Row *row, const GError *failure)
{
  self->is_known[index] = TRUE;
  if (row)
    sf_copy (self->rows[index], row->values, SF_METHOD_ROW_LENGTH);
  else
    sf_fill (self->rows[index], NAN, SF_METHOD_ROW_LENGTH);
  self->found += row ? 1 : 0;
  if (failure && !self->first_failure)
    self->first_failure = g_error_copy (failure);
}

/* Only the first row that has notes gives them, since the others would repeat its causes. */
static gboolean
add_final_row (guint index, gconstpointer result, const GError *failure, gpointer data,
               GError **error)
{
  Variation *self = data;
  SfRun *run = self->run;
  const Row *row = result;
  guint n_notes = row && run->result->notes->len == 0 ? row->result->notes->len : 0;

  keep_row (self, index, row, failure);
  tabulate_row (self, index, run->table);
  for (guint i = 0; i < n_notes; i++) {
    const SfWarning *warning = sf_result_find_warning (row->result, row->result->notes->pdata[i]);

    sf_run_warn (run, warning->concern, _ ("At %s = %.3g: %s"), self->name,
                 get_parameter (self, index), warning->text);
  }
  if (sf_run_is_due (run))
    sf_run_publish (run, plot (self), (double) index / STEPS);
  return TRUE;
}

/* The first round goes on between the usual values of a draft until there is a picture. Until then
 * the progress is 0, so that any picture of the final pass takes the draft's place. */
static gboolean
add_draft_row (guint item, gconstpointer result, const GError *failure, gpointer data,
               GError **error)
{
  Variation *self = data;
  gboolean is_first_round = self->scope == SF_COMPARE_IMPLICIT_ONLY;

  keep_row (self, self->order[item], result, failure);

  SfFigure *figure = plot (self);
  gboolean is_done =
      is_first_round && item >= STEPS / DRAFT_STRIDE && sf_figure_has_picture (figure);

  sf_run_publish (self->run, figure, is_first_round ? 0 : (item + 1.0) / self->count);
  return !is_done;
}

static gboolean
compute_round (Variation *self, SfComparisonScope scope, GError **error)
{
  SfItems items = { .count = self->count,
                    .compute = compute_row,
                    .free_result = row_free,
                    .collect = self->run->settings->is_draft ? add_draft_row : add_final_row,
                    .data = self };

  self->scope = scope;
  return sf_run_compute_items (self->run, &items, error);
}

/* First the implicit method alone, and from the document's own value outward: its lifting was made
 * for that, and failures elsewhere take long. Then all methods, where that one has a result. */
static gboolean
compute_draft (Variation *self, double own_value, GError **error)
{
  double ranks[VALUES], length = fabs (self->range.range.high - self->range.range.low);

  for (guint index = 0; index < VALUES; index++) {
    ranks[index] =
        fabs (get_parameter (self, index) - own_value) + (index % DRAFT_STRIDE ? length : 0);
    self->caches[index] = sf_cache_new_like (self->run->request->cache);
  }
  gsl_sort_index (self->order, ranks, 1, VALUES);
  self->count = VALUES;
  if (!compute_round (self, SF_COMPARE_IMPLICIT_ONLY, error))
    return FALSE;

  self->count = 0;
  for (guint item = 0; item < VALUES; item++) {
    gsize index = self->order[item];

    if (self->is_known[index] && !isnan (self->rows[index][SF_N_COMPARED_METHODS]))
      self->order[self->count++] = index;
  }
  if (!compute_round (self, SF_COMPARE_FOR_FIGURE, error))
    return FALSE;
  tabulate (self, self->run->table);
  return TRUE;
}

static gboolean
compute_final (Variation *self, GError **error)
{
  for (self->count = 0; self->count < VALUES; self->count++)
    self->order[self->count] = self->count;
  return compute_round (
      self, self->run->request->wants_figure ? SF_COMPARE_FOR_FIGURE : SF_COMPARE_FULLY, error);
}

static gboolean
run_over_parameter (SfRun *run, GError **error)
{
  const SfQuantities *parameters = &run->model->parameters;
  g_auto (Variation) self = { .run = run };
  guint index;

  if (!sf_run_get_parameter (run, &index, &self.range, error) ||
      !sf_run_get_tskip (run, &self.tskip, error))
    return FALSE;
  self.name = parameters->names[index];
  self.label = sf_name_markup (self.name);
  sf_method_errors_add_columns (run->table, self.name);
  if (run->settings->is_draft ? !compute_draft (&self, parameters->values[index], error)
                              : !compute_final (&self, error))
    return FALSE;
  if (self.first_failure && self.found == 0)
    return sf_fail_with (error, self.first_failure);
  if (self.first_failure)
    sf_run_note_failure (run, self.first_failure, _ ("Part of the curve is missing. %s"),
                         self.first_failure->message);
  sf_run_set_figure (run, plot (&self));
  return TRUE;
}

const SfStudy sf_methods_parameter_study = {
  .name = "methods-parameter",
  .title = N_ ("Methods against a parameter"),
  .summary = N_ ("the error of each method against a parameter"),
  .view = N_ ("Methods"),
  .needs = SF_NEEDS_LIFTING | SF_NEEDS_NO_SAMPLING | SF_NEEDS_PARAMETER,
  .varies_model = TRUE,
  .run = run_over_parameter,
};
