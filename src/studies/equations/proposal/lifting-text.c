#include "studies/equations/proposal/lifting-text.h"
#include "numerics/linear.h"
#include "studies/equations/proposal/settings-text.h"

/* A value is rounded to a share of its variable's extent, but keeps some digits of its own. So the
 * lifting is easy to read, and lies a little off the slow manifold, where healing has something to
 * show. One along the eigenspace is meant for a discretised field, which rounding would roughen. */
#define FAST_DIGITS 2
#define SLOW_DIGITS 3
#define TANGENT_DIGITS 4
#define MOST_DIGITS 6

/* Of a conserved total, and of the factors in it, which elimination leaves with ten or more. */
#define TOTAL_DIGITS 10
#define FACTOR_DIGITS 9

typedef struct {
  const SfModel *model;
  const SfGapSearch *search;
  const SfSlowDirections *directions;
  guint d;
  double *u;       /* the site, on the slice that the reduced system takes across the symmetries */
  char **formulas; /* of each state variable; NULL while it has none */
  char *coordinates[SF_MOST_SLOW];
} Writer;

static double
round_value (const Writer *self, guint variable, int digits)
{
  SfRange extent = self->search->run.extents[variable];
  double more = ceil (log10 (fabs (self->u[variable]) / (extent.high - extent.low)));

  return sf_round_to_digits (self->u[variable], (int) fmin (digits + fmax (more, 0), MOST_DIGITS));
}

/* Appends factor·term to a sum. */
static void
append_term (GString *sum, double factor, const char *term)
{
  if (factor == 0)
    return;
  g_string_append (sum, factor < 0 ? " - " : " + ");
  if (fabs (factor) != 1)
    g_string_append_printf (sum, "%s*", sf_number_exact (fabs (factor)).text);
  g_string_append (sum, term);
}

static guint
get_slow_variable (const Writer *self, guint k)
{
  return self->search->system->variables[self->directions->slow[k]];
}

static void
write_tangents (const Writer *self)
{
  const SfReducedSystem *system = self->search->system;

  for (guint j = 0; j < system->m; j++) {
    guint i = system->variables[j];

    if (self->formulas[i])
      continue;

    GString *sum = g_string_new (sf_number_exact (round_value (self, i, TANGENT_DIGITS)).text);

    for (guint k = 0; k < self->d; k++) {
      guint slow = get_slow_variable (self, k);
      double origin = round_value (self, slow, SLOW_DIGITS);
      double slope = self->directions->tangents[k * system->m + j];
      g_autofree char *change =
          g_strdup_printf ("(%s %c %s)", self->coordinates[k], origin < 0 ? '+' : '-',
                           sf_number_exact (fabs (origin)).text);

      if (fabs (slope) * self->search->run.sizes[slow] > pow (10, -MOST_DIGITS) * system->sizes[j])
        append_term (sum, sf_round_to_digits (slope, TANGENT_DIGITS), change);
    }
    self->formulas[i] = g_string_free (sum, FALSE);
  }
}

/* Solves each total for the variable at its pivot. */
static void
write_totals (const Writer *self, const SfEchelonBasis *totals)
{
  const SfQuantities *states = &self->model->states;

  for (gsize k = 0; k < totals->count; k++) {
    const double *total = totals->vectors + k * states->n;
    double value = sf_dot (total, sf_sampled_run_get_state (&self->search->run, 0), states->n);
    GString *sum = g_string_new (sf_number_rounded (value, TOTAL_DIGITS).text);

    for (guint i = 0; i < states->n; i++)
      if (i != totals->pivots[k])
        append_term (sum, -sf_round_to_digits (total[i], FACTOR_DIGITS), states->names[i]);
    if (g_str_has_prefix (sum->str, "0 + "))
      g_string_erase (sum, 0, (gssize) strlen ("0 + "));
    self->formulas[totals->pivots[k]] = g_string_free (sum, FALSE);
  }
}

static char *
join_lifting (const Writer *self)
{
  GString *lifting = g_string_new (NULL);

  for (guint k = 0; k < self->d; k++)
    g_string_append_printf (
        lifting, "%s%s=%s", k ? ", " : "coord ", self->coordinates[k],
        sf_number_exact (round_value (self, get_slow_variable (self, k), SLOW_DIGITS)).text);
  for (guint i = 0; i < self->model->states.n; i++) {
    SfNumberText fixed = sf_number_exact (round_value (self, i, FAST_DIGITS));

    g_string_append_printf (lifting, "\n%s = %s", self->model->states.names[i],
                            self->formulas[i] ? self->formulas[i] : fixed.text);
  }
  return g_string_free (lifting, FALSE);
}

/* A variable is measured against the pivots of the symmetries, so that a drift along those is not
 * seen. */
static char *
write_restriction (const Writer *self, const char *text)
{
  const SfEchelonBasis *symmetries = &self->search->invariants.symmetries;
  char *const *names = self->model->states.names;
  GString *restriction = g_string_new (NULL);

  for (guint k = 0; k < self->d; k++) {
    guint i = get_slow_variable (self, k);
    g_autofree char *name = sf_text_invent_name (text, names[i], "_r");
    g_autoptr (GString) measured = g_string_new (names[i]);

    for (gsize s = 0; s < symmetries->count; s++)
      append_term (
          measured,
          -sf_round_to_digits (symmetries->vectors[s * self->model->states.n + i], FACTOR_DIGITS),
          names[symmetries->pivots[s]]);
    g_string_append_printf (restriction, self->model->is_random ? "%s = expect(%s)\n" : "%s = %s\n",
                            name, measured->str);
  }
  return g_string_free (restriction, FALSE);
}

static void
offer_axes (const Writer *self, const SfSettings *settings, char **text)
{
  guint across = get_slow_variable (self, 0),
        up = self->search->system->variables[self->directions->fast];

  if (*settings->xaxis || *settings->yaxis || up == across || self->model->states.n == 2)
    return;
  sf_text_offer_entry (text, SF_SECTION_STUDY, "xaxis", self->model->states.names[across]);
  sf_text_offer_entry (text, SF_SECTION_STUDY, "yaxis", self->model->states.names[up]);
}

char *
sf_write_lifting (const SfDocument *document, const SfGapSearch *search, const SfGapSite *site,
                  const SfSlowDirections *directions, gboolean is_tangent)
{
  const SfModel *model = document->model;
  gsize n = model->states.n;
  g_autofree double *u = g_new (double, 2 * n);
  g_autoptr (GPtrArray) formulas = g_ptr_array_new_with_free_func (g_free);
  char *text = g_strdup (document->text);

  g_ptr_array_set_size (formulas, (int) n);
  sf_reduced_system_reduce (search->system, sf_sampled_run_get_state (&search->run, site->index),
                            u + n);
  sf_reduced_system_expand (search->system, u + n, u);

  Writer self = { model, search, directions, site->d, u, (char **) formulas->pdata, { NULL } };

  for (guint k = 0; k < site->d; k++) {
    guint i = get_slow_variable (&self, k);

    self.coordinates[k] = self.formulas[i] =
        sf_text_invent_name (document->text, model->states.names[i], "_0");
  }
  if (is_tangent)
    write_tangents (&self);
  write_totals (&self, &search->invariants.reduced_totals);
  write_totals (&self, &search->invariants.inert_totals);

  g_autofree char *lifting = join_lifting (&self);
  g_autofree char *restriction = write_restriction (&self, document->text);

  sf_text_replace_section (&text, SF_SECTION_LIFTING, lifting);
  sf_text_replace_section (&text, SF_SECTION_RESTRICTION, restriction);
  offer_axes (&self, &document->settings, &text);
  for (guint k = 0; k < site->d; k++) {
    guint i = get_slow_variable (&self, k);

    sf_text_offer_slider (&text, self.coordinates[k], search->run.extents[i], u[i]);
  }
  return text;
}
