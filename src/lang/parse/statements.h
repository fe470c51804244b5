/* What each line of a formula section declares, with arrays written out. Formulas are not read yet.
 */
#pragma once

#include "base/range.h"
#include "lang/parse/cursor.h"

#define SF_MAX_STATEMENTS 200000

typedef enum {
  SF_STATEMENT_PARAMETER,    /* par a=1 */
  SF_STATEMENT_NUMBER,       /* number n=9 */
  SF_STATEMENT_INIT,         /* init x=1, or x(0)=1 */
  SF_STATEMENT_COORD,        /* coord z=1 */
  SF_STATEMENT_DERIVED,      /* !b=2*a */
  SF_STATEMENT_ASSIGNMENT,   /* y=… */
  SF_STATEMENT_FUNCTION,     /* f(u,v)=… */
  SF_STATEMENT_AUX,          /* aux e=… */
  SF_STATEMENT_DERIVATIVE,   /* x'=…, or dx/dt=… */
  SF_STATEMENT_WIENER,       /* wiener w */
  SF_STATEMENT_DISTRIBUTION, /* x ~ … */
  SF_STATEMENT_TABLE,        /* table w % …; its formula starts after the name */
  SF_STATEMENT_SPECIAL,      /* special k=conv(…) */
  SF_STATEMENT_OPTION,       /* @ total=9 */
  SF_STATEMENT_EVENT,        /* global 1 v-1 {…}; its formula is the condition */
  SF_STATEMENT_RESET,        /* v=0, for each assignment of the event before it */
} SfStatementKind;

typedef struct {
  SfStatementKind kind;
  SfSourcePart section;
  SfName name;
  SfIndex j;
  const SfToken *declaration; /* of an item in a list: where its name starts */
  const SfToken *formula;     /* equal to `end` if a declaration gives no value */
  const SfToken *end;
  const SfToken *arguments; /* of a function: every second token from here */
  guint n_arguments;
  int direction;            /* of an event */
  SfRange range;            /* of a parameter that is written a=2[0,5] */
  const SfToken *line;      /* the start of an initial value that is written x(0)=… */
  gboolean is_differential; /* an equation that is written dx = …*dt */
  gboolean is_of_reset;     /* a noise that stands for a random number in a reset */
} SfStatement;

/* The key of the noise that a call of `ran` or `normal` at this place has, if it has one. */
char *sf_random_call_key (SfSpan span, SfIndex j);

/* Whether it declares a value that a slider or an override may change. */
static inline gboolean
sf_statement_is_adjustable (const SfStatement *self)
{
  return self->kind == SF_STATEMENT_PARAMETER || self->kind == SF_STATEMENT_COORD;
}

/* A warning about a line. */
typedef struct {
  SfSpan span;
  const char *message;
} SfRemark;

typedef struct {
  GArray *all;                     /* SfStatement */
  GPtrArray *sets;                 /* the names of XPPAUT's `set` lines */
  gboolean is_discrete;            /* some equation is written x(t+1)=… */
  gboolean has_varying_parameters; /* that events set, and that have become state variables */
  GArray *remarks;                 /* SfRemark */
  gboolean has_random_resets;
  GHashTable *integers;
  GStringChunk *strings;
  GPtrArray *token_arrays;
} SfStatements;

/* Reads the model, the lifting and the restriction, with the values of the `set` that is the
 * preset. After an error, `self` holds what came before it. Clear it in either case. */
gboolean sf_statements_read (SfStatements *self, const SfSource *source, GError **error);
void sf_statements_clear (SfStatements *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfStatements, sf_statements_clear)
