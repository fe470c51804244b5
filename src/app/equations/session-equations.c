#include "app/equations/session-equations.h"

#include "app/jobs/worker.h"
#include "document/sections.h"

typedef struct {
  char *text;
  gboolean compiles;
  gboolean is_discrete; /* known only if it compiles */
} Job;

/* A worker's message cannot be NULL. */
typedef struct {
  GPtrArray *equations; /* NULL if the model has a mistake */
} Outcome;

struct _SfSessionEquations {
  GObject parent_instance;
  SfWorker *worker;
  GPtrArray *equations;
  gboolean are_outdated;
  gboolean are_of_other_document;
};

G_DEFINE_FINAL_TYPE (SfSessionEquations, sf_session_equations, G_TYPE_OBJECT)

static guint changed_signal;

static void
job_free (gpointer data)
{
  Job *job = data;

  g_free (job->text);
  g_free (job);
}

static void
outcome_free (gpointer data)
{
  Outcome *outcome = data;

  g_clear_pointer (&outcome->equations, g_ptr_array_unref);
  g_free (outcome);
}

/* A change of the model often breaks the lifting, and the model is shown all the same. */
static GPtrArray *
set_model_alone (SfSource source, GCancellable *cancellable)
{
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func ((GDestroyNotify) g_error_free);
  g_autoptr (GError) error = NULL;

  source.parts[SF_SOURCE_LIFTING] = source.parts[SF_SOURCE_RESTRICTION] = (SfSourceText){ 0 };

  g_autoptr (SfModel) model =
      sf_model_compile (&source, (SfPrevious){ 0 }, warnings, cancellable, &error);

  return model ? sf_equations_new (&source, model->is_discrete) : NULL;
}

static void
set_equations (SfWorker *worker, gpointer data, GCancellable *cancellable)
{
  const Job *job = data;
  Outcome *outcome = g_new0 (Outcome, 1);
  SfSections sections;

  if (sf_sections_split (&sections, job->text, NULL)) {
    SfSource source = sf_sections_get_source (&sections);

    outcome->equations = job->compiles ? sf_equations_new (&source, job->is_discrete)
                                       : set_model_alone (source, cancellable);
  }
  sf_worker_post (worker, outcome);
}

static gboolean
are_same (const GPtrArray *first, const GPtrArray *second)
{
  for (guint k = 0; k < first->len && first->len == second->len; k++) {
    const SfEquation *a = first->pdata[k], *b = second->pdata[k];

    if (a->line != b->line || a->part != b->part || a->kind != b->kind ||
        !sf_math_equal (a->math, b->math))
      return FALSE;
  }
  return first->len == second->len;
}

/* A slider leaves the equations as they are, so nothing is laid out or drawn for it. */
static void
on_set (gpointer message, gpointer data)
{
  SfSessionEquations *self = data;
  Outcome *outcome = message;

  if (!outcome->equations && self->are_of_other_document)
    outcome->equations = g_ptr_array_new ();

  gboolean are_outdated = !outcome->equations;
  gboolean differ = outcome->equations && !are_same (self->equations, outcome->equations);

  self->are_of_other_document = FALSE;
  if (!differ && are_outdated == self->are_outdated)
    return;
  if (differ) {
    g_ptr_array_unref (self->equations);
    self->equations = g_steal_pointer (&outcome->equations);
  }
  self->are_outdated = are_outdated;
  g_signal_emit (self, changed_signal, 0);
}

static void
on_checked (SfSessionEquations *self, SfSession *session)
{
  const SfDocument *document =
      sf_session_get_error (session) ? NULL : sf_session_get_document (session);
  Job job = { g_strdup (document ? document->text : sf_session_get_text (session)),
              document != NULL, document && document->model->is_discrete };

  sf_worker_submit (self->worker, set_equations, g_memdup2 (&job, sizeof job), job_free);
}

/* The old ones stay for the moment, or all that stands below them would jump twice. */
static void
on_switched (SfSessionEquations *self)
{
  sf_worker_cancel (self->worker);
  self->are_outdated = self->are_of_other_document = TRUE;
  g_signal_emit (self, changed_signal, 0);
}

SfSessionEquations *
sf_session_equations_new (SfSession *session)
{
  SfSessionEquations *self = g_object_new (SF_TYPE_SESSION_EQUATIONS, NULL);

  g_signal_connect_object (session, "checked", G_CALLBACK (on_checked), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "switched", G_CALLBACK (on_switched), self, G_CONNECT_SWAPPED);
  return self;
}

SfEquation *const *
sf_session_equations_get (SfSessionEquations *self, SfSourcePart part, guint *count)
{
  SfEquation *const *all = (SfEquation *const *) self->equations->pdata;
  guint first = 0;

  *count = 0;
  for (guint k = 0; k < self->equations->len; k++) {
    first += all[k]->part < part;
    *count += all[k]->part == part;
  }
  return *count > 0 ? all + first : NULL;
}

gboolean
sf_session_equations_are_outdated (SfSessionEquations *self)
{
  return self->are_outdated;
}

static void
sf_session_equations_finalize (GObject *object)
{
  SfSessionEquations *self = SF_SESSION_EQUATIONS (object);

  sf_worker_free (self->worker);
  g_ptr_array_unref (self->equations);
  G_OBJECT_CLASS (sf_session_equations_parent_class)->finalize (object);
}

static void
sf_session_equations_class_init (SfSessionEquationsClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = sf_session_equations_finalize;
  changed_signal = g_signal_new ("changed", SF_TYPE_SESSION_EQUATIONS, G_SIGNAL_RUN_LAST, 0, NULL,
                                 NULL, NULL, G_TYPE_NONE, 0);
}

static void
sf_session_equations_init (SfSessionEquations *self)
{
  self->equations = g_ptr_array_new ();
  self->worker = sf_worker_new ("sf-equations", on_set, outcome_free, self);
}
