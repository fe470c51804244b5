#include "studies/simulator/course.h"

/* The first nodes cover so many halvings of the time. Refinement finds faster transients. */
#define HALVINGS 7

/* The last of them lies between these shares of the duration, where the lattice has a power of 2.
 */
#define LAST_LOW 0.4
#define LAST_HIGH 0.8

/* The nodes that refinement may add: about six laps of an oscillation. Those of a random simulator
 * cost a run for each seed. */
#define MOST_NODES 96
#define MOST_RANDOM_NODES 24

/* A batch keeps the simulator busy, and is short enough for progress to show between two. */
#define LEAST_BATCH 16

gboolean
sf_course_refine (SfCurve *course, GError **error)
{
  return sf_curve_refine (
      course, course->run->model->simulator->is_random ? MOST_RANDOM_NODES : MOST_NODES, error);
}

gboolean
sf_course_sample (SfCurve *course, double duration, GError **error)
{
  double times[2 + HALVINGS] = { 0, duration };
  double last = sf_lattice_find (LAST_LOW * duration, LAST_HIGH * duration);
  guint count = duration > 0 ? G_N_ELEMENTS (times) : 1;

  for (int k = 0; k < HALVINGS; k++)
    times[2 + k] = ldexp (last, -k);
  return sf_curve_add (course, times, count, error) && sf_course_refine (course, error);
}

static guint
get_batch_size (const SfRun *run)
{
  return MAX (LEAST_BATCH, 2 * (guint) run->settings->threads);
}

gboolean
sf_course_ends_batch (const SfRun *run, guint index)
{
  return run->request->on_progress && (index + 1) % get_batch_size (run) == 0;
}

gboolean
sf_course_visit (SfCurve *course, const double *times, guint count, SfVisitFunc func, gpointer data,
                 GError **error)
{
  guint batch = get_batch_size (course->run);

  g_assert (course->nodes->len == 0);
  for (guint k = 0; k < count; k++) {
    if (k % batch == 0 && !sf_curve_add (course, times + k, MIN (batch, count - k), error))
      return FALSE;
    if (!sf_curve_has_node (course, k))
      return sf_fail_with (error, course->refusal);
    course->run->result->progress = (double) k / count;
    func (k, times[k], &sf_curve_get_node (course, k)->state, data);
  }
  return TRUE;
}
