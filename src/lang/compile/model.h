/* A checked microscopic model with its lifting and restriction. It never changes once made. */
#pragma once

#include "base/range.h"
#include "lang/compile/formulas.h"

#define SF_MAX_STATES 20000

/* Names as the user wrote them, with the values that the document gives. */
typedef struct {
  guint n;
  char **names;
  double *values;
  char **descriptions; /* from comments, or empty; only a document's parameters and coordinates */
} SfQuantities;

typedef enum {
  SF_SHAPE_GAUSS,   /* a is the mean and b the variance */
  SF_SHAPE_UNIFORM, /* from a to b */
  SF_SHAPE_FORMULA, /* a is the density, in terms of the sample */
  SF_SHAPE_POINT,   /* all at a: what a lifting without `~` amounts to */
} SfShape;

/* One term of the distribution of a state variable. The nodes belong to the lifting's graph, and
 * may use the samples of components before it. */
typedef struct {
  guint state;
  SfShape shape;
  SfNode weight;
  SfNode a;
  SfNode b;
} SfComponent;

/* What the `@` lines of XPPAUT say of a study. Numbers are NaN and axes are −1 where they say
 * nothing. */
typedef struct {
  double total;
  double step;
  int axes[3];
  double limits[3][2];
} SfHints;

/* Where its condition passes through 0, the state is reset. */
typedef struct {
  int direction;     /* 1 if the condition must rise, −1 if it must fall, or 0 */
  SfNode condition;  /* in the graph of the field */
  SfFormulas *reset; /* state → state */
  int line;
} SfEvent;

/* What [simulator] says of a model that another program runs. Its first `n_inputs` state variables
 * are what a run starts from. Any further ones are outputs, which the lifting leaves at 0. */
typedef struct {
  char *url; /* one of these two is NULL */
  char *command;
  char *name;     /* on the server */
  double timeout; /* for one request, in seconds */
  gboolean is_random;
  gboolean has_outputs; /* so a run cannot go on from what it returns */
  guint n_inputs;
  guint n_outputs;
  guint *places; /* of each output among the state variables */
} SfSimulatorModel;

void sf_simulator_model_free (SfSimulatorModel *self);

typedef struct {
  SfQuantities states; /* the values are the initial ones */
  SfQuantities parameters;
  SfQuantities coords; /* the values are the point x; there are none without a lifting */
  SfQuantities restrictions;
  SfQuantities aux;
  SfFormulas *field;       /* state → its time derivative */
  SfFormulas *auxiliary;   /* state → aux quantities */
  SfFormulas *lifting;     /* coordinates → state; NULL if the document has none */
  SfFormulas *restriction; /* state → restrictions; likewise */
  gboolean uses_previous;
  gboolean is_discrete; /* `field` gives the next state, one unit of time later */
  double start_time;    /* what t is in the formulas when a run starts */
  SfHints hints;
  char **sets;
  SfRange *parameter_ranges; /* that their lines give; the others are not set */

  guint n_events;
  SfEvent *events;
  SfFormulas *switching, *structure; /* NULL without events: see the functions that get them */

  /* With noise or a random lifting, `field` is the drift, the lifting may use samples, and the
   * inputs of the restriction are the expectations of the observables. */
  gboolean is_random;
  SfQuantities wieners;
  SfFormulas *forced; /* state and noise → the time derivative; `auxiliary` takes the same inputs */
  SfFormulas *observables; /* state → the arguments of `expect` */
  GArray *components;      /* SfComponent, in the order of the lifting's lines */

  /* With this, `field` means nothing, and `is_random` tells whether the restriction has
   * expectations. */
  SfSimulatorModel *simulator;
} SfModel;

/* The field, and the side that each event's condition is on. It jumps wherever the model does. */
static inline const SfFormulas *
sf_model_get_switching (const SfModel *self)
{
  return self->switching ? self->switching : self->field;
}

/* The field plus a multiple of each event's jump. Its values mean nothing, but it has just the
 * dependences, conserved totals and symmetries that the flow and the events share. */
static inline SfFormulas *
sf_model_get_structure (const SfModel *self)
{
  return self->structure ? self->structure : self->field;
}

/* Makes those two from the events. */
void sf_model_summarise_events (SfModel *self);

/* Whether an equation or the condition of an event depends on t. */
gboolean sf_model_is_forced (const SfModel *self);

/* A view of the model that flows on through its events. It must not be freed. */
SfModel sf_model_without_events (const SfModel *self);

/* The same model without noise, with t as a last state variable, coordinate and restriction. Its
 * runs can start at any phase of the forcing. It has no aux quantities. */
SfModel *sf_model_new_autonomous (const SfModel *forced);

void sf_model_free (SfModel *self);

/* The index of a name, or −1. */
int sf_quantities_find (const SfQuantities *self, const char *name);

/* The value of a parameter or a coordinate. */
gboolean sf_model_get_value (const SfModel *self, const char *name, double *value, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfModel, sf_model_free)
