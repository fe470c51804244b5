#include "steppers/ode/ode-state.h"

SfOdeState *
sf_ode_state_new (gsize n)
{
  SfOdeState *self = g_malloc0 (sizeof (SfOdeState) + 2 * n * sizeof (double));

  self->n = n;
  self->y = (double *) (void *) (self + 1);
  self->peaks = self->y + n;
  return self;
}

void
sf_ode_state_assign (SfOdeState *self, const SfOdeState *from)
{
  g_return_if_fail (self->n == from->n);

  double *y = self->y, *peaks = self->peaks;

  *self = *from;
  self->y = y;
  self->peaks = peaks;
  sf_copy (self->y, from->y, 2 * self->n);
}

SfOdeState *
sf_ode_state_copy (const SfOdeState *self)
{
  SfOdeState *copy = sf_ode_state_new (self->n);

  sf_ode_state_assign (copy, self);
  return copy;
}

void
sf_ode_state_free (SfOdeState *self)
{
  g_free (self);
}

void
sf_ode_state_restart (SfOdeState *self)
{
  *self = (SfOdeState){ .n = self->n, .y = self->y, .peaks = self->peaks };
  sf_fill (self->peaks, 0, self->n);
}
