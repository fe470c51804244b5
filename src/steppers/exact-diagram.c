#include "steppers/exact-diagram.h"

void
sf_exact_point_free (SfExactPoint *self)
{
  g_free (self->state);
  g_free (self->outputs);
  g_free (self->place);
  g_free (self);
}

SfExactBranch *
sf_exact_branch_new (void)
{
  SfExactBranch *self = g_new0 (SfExactBranch, 1);

  self->points = g_ptr_array_new_with_free_func ((GDestroyNotify) sf_exact_point_free);
  return self;
}

static void
branch_free (gpointer data)
{
  SfExactBranch *self = data;

  g_ptr_array_unref (self->points);
  g_clear_error (&self->failures[0]);
  g_clear_error (&self->failures[1]);
  g_free (self);
}

SfExactDiagram *
sf_exact_diagram_new (guint n_outputs)
{
  SfExactDiagram *self = g_atomic_rc_box_new0 (SfExactDiagram);

  self->n_outputs = n_outputs;
  self->sizes = g_new0 (double, n_outputs);
  self->branches = g_ptr_array_new_with_free_func (branch_free);
  self->notes = g_ptr_array_new_with_free_func (g_free);
  return self;
}

static void
diagram_clear (gpointer data)
{
  SfExactDiagram *self = data;

  g_free (self->sizes);
  g_ptr_array_unref (self->branches);
  g_ptr_array_unref (self->notes);
  g_clear_error (&self->problem);
  if (self->data)
    self->free_data (self->data);
}

void
sf_exact_diagram_unref (SfExactDiagram *self)
{
  g_atomic_rc_box_release_full (self, diagram_clear);
}
