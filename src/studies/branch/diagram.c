#include "studies/branch/diagram.h"

#include "studies/state-plot.h"
#include "studies/warnings.h"

/* As a share of the range: ten times the tolerance to which special points are sought. */
#define SPECIAL_POINT_ERROR 1e-9

void
sf_branch_row_free (SfBranchRow *self)
{
  g_clear_pointer (&self->detail, sf_figure_unref);
  g_free (self->place);
  g_free (self);
}

static void
branch_free (gpointer data)
{
  g_ptr_array_unref (((SfBranch *) data)->rows);
  g_free (data);
}

void
sf_diagram_clear (SfDiagram *self)
{
  g_clear_pointer (&self->exact, sf_exact_diagram_unref);
  g_clear_pointer (&self->branches, g_ptr_array_unref);
}

SfBranch *
sf_diagram_add_branch (SfDiagram *self, guint healing)
{
  SfBranch *branch = g_new (SfBranch, 1);

  if (!self->branches)
    self->branches = g_ptr_array_new_with_free_func (branch_free);
  *branch =
      (SfBranch){ .healing = healing,
                  .number = 1,
                  .rows = g_ptr_array_new_with_free_func ((GDestroyNotify) sf_branch_row_free) };
  for (guint k = 0; k < self->branches->len; k++)
    branch->number += ((SfBranch *) self->branches->pdata[k])->healing == healing;
  g_ptr_array_add (self->branches, branch);
  return branch;
}

void
sf_diagram_take_branches (SfDiagram *self, const SfDiagram *other)
{
  self->fastest_rate = fmax (self->fastest_rate, other->fastest_rate);
  for (guint k = 0; other->branches && k < other->branches->len; k++) {
    SfBranch *from = other->branches->pdata[k],
             *branch = sf_diagram_add_branch (self, from->healing);

    g_ptr_array_extend_and_steal (branch->rows, from->rows);
    from->rows = g_ptr_array_new ();
    sf_diagram_write_rows (self, branch, branch->rows->len);
  }
}

static SfBranchRow *
new_row (const SfDiagram *self, const double *outputs, double parameter, const double *state)
{
  const SfModel *model = self->run->model;
  gsize length = self->outputs->n + 1, total = 3 * length + model->coords.n;
  SfBranchRow *row = g_new (SfBranchRow, 1);
  double *memory = g_new (double, total);

  sf_fill (memory, NAN, total);
  *row = (SfBranchRow){ .place = memory,
                        .uncertainties = memory + length,
                        .exact = memory + 2 * length,
                        .x = memory + 3 * length,
                        .shift = NAN };
  sf_copy (row->place, outputs, length - 1);
  row->place[length - 1] = parameter;
  if (self->run->request->wants_figure) {
    row->detail =
        state ? sf_plot_values (&model->states, state) : sf_plot_values (self->outputs, outputs);
    sf_copy (row->detail->handle.x, model->coords.values, model->coords.n);
  }
  return row;
}

SfBranchRow *
sf_diagram_new_coarse_row (const SfDiagram *self, const SfEquilibrium *point)
{
  guint d = self->run->model->coords.n;
  gboolean has_state = sf_stepper_has (self->run->stepper, SF_STEPPER_STATES);
  SfBranchRow *row =
      new_row (self, point->healed, point->point.w[d], has_state ? point->state : NULL);

  sf_copy (row->x, point->point.w, d);
  row->kind = point->point.kind;
  row->is_stable = point->point.unstable == 0 && row->kind == SF_POINT_REGULAR;

  /* What Newton's method leaves of a zero would set the scale of a figure. */
  for (guint i = 0; i < d; i++)
    if (fabs (row->place[i]) < SF_EQUILIBRIUM_RESIDUE * point->healed_scale[i])
      row->place[i] = 0;
  if (row->detail)
    sf_copy (row->detail->handle.x, row->x, d);
  return row;
}

double
sf_diagram_get_special_error (const SfDiagram *self)
{
  return SPECIAL_POINT_ERROR * (self->range.high - self->range.low);
}

SfBranchRow *
sf_diagram_new_exact_row (const SfDiagram *self, const SfExactPoint *point)
{
  SfBranchRow *row = new_row (self, point->outputs, point->parameter, point->state);

  sf_copy (row->exact, row->place, self->outputs->n + 1);
  sf_fill (row->uncertainties, 0, self->outputs->n + 1);
  if (point->kind != SF_POINT_REGULAR)
    row->uncertainties[self->outputs->n] = sf_diagram_get_special_error (self);
  row->status = SF_ROW_EXACT;
  row->kind = point->is_repeat ? SF_POINT_REGULAR : point->kind;
  row->is_stable = point->is_stable;
  row->shift = 0;
  return row;
}

const char *
sf_point_kind_name (SfPointKind kind)
{
  static const char *const names[] = { "", "fold", "hopf", "branch" };

  return names[kind];
}

/* A user's own name keeps its column, and this one gets underscores. */
static void
add_free_column (SfTable *table, const char *prefix, const char *name, const char *suffix)
{
  g_autoptr (GString) column = g_string_new (NULL);

  g_string_printf (column, "%s%s%s", prefix, name, suffix);
  while (g_ptr_array_find_with_equal_func (table->columns, column->str, g_str_equal, NULL))
    g_string_append_c (column, '_');
  sf_table_add_column (table, "%s", column->str);
}

static void
add_place_columns (const SfDiagram *self, const char *prefix, const char *suffix)
{
  add_free_column (self->run->table, prefix, self->name, suffix);
  for (guint i = 0; i < self->outputs->n; i++)
    add_free_column (self->run->table, prefix, self->outputs->names[i], suffix);
}

void
sf_diagram_add_columns (const SfDiagram *self)
{
  const SfQuantities *coords = &self->run->model->coords;
  SfTable *table = self->run->table;

  sf_table_add_column (table, "%s", self->name);
  for (guint i = 0; i < coords->n; i++)
    sf_table_add_column (table, "%s", coords->names[i]);
  for (guint i = 0; i < self->outputs->n; i++)
    sf_table_add_column (
        table, sf_quantities_find (coords, self->outputs->names[i]) < 0 ? "%s" : "%s_healed",
        self->outputs->names[i]);
  sf_table_add_columns (table,
                        (char *[]){ "stable", "point", self->overlays ? "tskip" : NULL, NULL }, "");
  if (self->run->settings->uncertainty)
    sf_table_add_columns (table, (char *[]){ "confirmed", "shift", NULL }, "");
  add_free_column (table, "", "status", "");
  add_free_column (table, "", "branch", "");
  if (coords->n == 0)
    return;
  add_place_columns (self, "", "_uncertainty");
  add_place_columns (self, "exact_", "");
}

void
sf_diagram_write_rows (const SfDiagram *self, SfBranch *branch, guint end)
{
  static const char *const statuses[] = { "ok", "unconfirmed", "exact", "unsure" };
  SfTable *table = self->run->table;
  guint d = self->run->model->coords.n, n = self->outputs->n;

  for (; branch->written < end && !self->is_hidden; branch->written++) {
    const SfBranchRow *row = sf_branch_get_row (branch, branch->written);

    sf_table_add_uncertain (table, row->place[n], row->uncertainties[n]);
    sf_table_add_numbers (table, row->x, d);
    sf_table_add_uncertain_numbers (table, row->place, row->uncertainties, n);
    sf_table_add_input (table, row->is_stable);
    sf_table_add_text (table, sf_point_kind_name (row->kind));
    if (self->overlays)
      sf_table_add_input (table, self->tskips[branch->healing]);
    if (self->run->settings->uncertainty) {
      sf_table_add_input (table, row->status == SF_ROW_CONFIRMED || row->status == SF_ROW_EXACT);
      sf_table_add_estimates (table, &row->shift, 1);
    }
    sf_table_add_text (table, statuses[row->status]);
    sf_table_add_input (table, branch->number);
    if (d == 0)
      continue;
    sf_table_add_estimates (table, row->uncertainties + n, 1);
    sf_table_add_estimates (table, row->uncertainties, n);
    sf_table_add_number (table, row->exact[n]);
    sf_table_add_numbers (table, row->exact, n);
  }
}

void
sf_diagram_note_end (const SfDiagram *self, double parameter, SfBranchEnd end,
                     const GError *failure)
{
  const char *causes[] = {
    [SF_END_RANGE] = _ ("That is the end of the range."),
    [SF_END_LOOP] = _ ("It has closed into a loop."),
    [SF_END_LENGTH] = _ ("It has as many points as one run takes. Start again from there."),
    [SF_END_INFINITY] = _ ("It grows without bound."),
    [SF_END_COORDINATES] = _ ("The coordinates cease to describe the healed state there. Another "
                              "lifting or restriction may carry it on."),
    [SF_END_FAILURE] = failure ? failure->message : "",
  };
  gboolean is_cut_short =
      end == SF_END_LENGTH || end == SF_END_COORDINATES || end == SF_END_FAILURE;

  /* The last point may lie a little short of an edge at which the equations are singular. */
  if (end == SF_END_RANGE)
    parameter = parameter - self->range.low < self->range.high - parameter ? self->range.low
                                                                           : self->range.high;
  if (!(self->run->request->wants_figure && (end == SF_END_RANGE || end == SF_END_LOOP)))
    sf_run_warn (
        self->run,
        (SfConcern){ .rank = is_cut_short ? SF_RANK_OMISSION : SF_RANK_REMARK,
                     .headline = is_cut_short ? _ ("A branch ends early") : _ ("A branch ends") },
        _ ("The branch ends at %s = %.5g. %s"), self->name, parameter, causes[end]);
}

SfRange
sf_diagram_find_range (const SfDiagram *self, SfRowStatus status)
{
  SfRange range = { INFINITY, -INFINITY };

  for (guint b = 0; self->branches && b < self->branches->len; b++) {
    const SfBranch *branch = self->branches->pdata[b];

    for (guint k = 0; branch->healing == 0 && k < branch->rows->len; k++)
      if (sf_branch_get_row (branch, k)->status == status)
        range = sf_range_include (range, sf_branch_get_row (branch, k)->place[self->outputs->n]);
  }
  return range;
}
