/* What every layer uses: GLib, translation, errors and process set-up. */
#pragma once

#include "config.h"

#include <float.h>
#include <gio/gio.h>
#include <glib/gi18n.h>
#include <math.h>
#include <string.h>

/* The most macroscopic coordinates a document may have. Vectors of this length live on the stack.
 */
#define SF_MAX_COORDS 256

/* A place in a document. Lines and columns count characters from 1; line 0 means nowhere. */
typedef struct {
  int line;
  int column;
  int length;
} SfSpan;

typedef enum {
  SF_ERROR_INPUT, /* a bad document or option; the codes below are failures of a computation */
  SF_ERROR_BLOW_UP,
  SF_ERROR_UNDEFINED,
  SF_ERROR_TOO_MANY_STEPS,
  SF_ERROR_LIFTING,
  SF_ERROR_RESTRICTION,
  SF_ERROR_SINGULAR,
  SF_ERROR_NO_GAP,
  SF_ERROR_NO_CONVERGENCE,
  SF_ERROR_PRECISION,
  SF_ERROR_NEGATIVE_TIME,
  SF_ERROR_NO_DENSITY,
  SF_ERROR_TOO_WIDE,
  SF_ERROR_DIVERGED,
  SF_ERROR_EVENT,     /* one is grazed, or they never end */
  SF_ERROR_SIMULATOR, /* it cannot be reached, or makes no sense */
  SF_ERROR_CONSENT,   /* it has not been allowed */
} SfErrorCode;

#define SF_ERROR (sf_error_quark ())
GQuark sf_error_quark (void);

/* Both set `error` and return FALSE. sf_fail_at() is for bad input. */
gboolean sf_fail (GError **error, SfErrorCode code, const char *format, ...) G_GNUC_PRINTF (3, 4);
gboolean sf_fail_at (GError **error, SfSpan span, const char *format, ...) G_GNUC_PRINTF (3, 4);

/* Hands on a copy of `cause`, and returns FALSE. */
gboolean sf_fail_with (GError **error, const GError *cause);

SfSpan sf_error_get_span (const GError *error);
void sf_error_set_span (GError *error, SfSpan span);

typedef enum {
  SF_FIX_REPLACE,  /* `text` takes the place of `span` */
  SF_FIX_SPELLING, /* `text` takes the place of the error's own span, if that holds `misspelt` */
  SF_FIX_LIFTING,  /* the lifting and the restriction do not fit the model, and need proposing */
} SfFixKind;

/* A change to a document that is likely to mend a mistake in it. */
typedef struct {
  SfFixKind kind;
  const char *label; /* of a button; NULL if `text` says it all */
  SfSpan span;       /* a column beyond its line is the end of that; the length may pass it */
  const char *text;
  const char *misspelt;
} SfFix;

/* Adds a copy to `*error`, if there is one. The likeliest is added first. */
void sf_error_add_fix (GError **error, SfFix fix);

/* NULL beyond the last. */
const SfFix *sf_error_get_fix (const GError *error, guint index);

/* The cause in a few words for a `status` column. Scripts match these: they are never translated.
 */
const char *sf_error_get_status (const GError *error);

gboolean sf_error_is_cancelled (const GError *error);

/* A path from the folder of the running program, which may be installed under any prefix or not at
 * all. */
char *sf_path_beside_program (const char *relative);

/* Sets up the locale, translations and GSL. Call it first. */
void sf_init (void);

static inline void
sf_copy (double *to, const double *from, gsize n)
{
  if (n > 0)
    memcpy (to, from, n * sizeof (double));
}

static inline void
sf_fill (double *to, double value, gsize n)
{
  for (gsize i = 0; i < n; i++)
    to[i] = value;
}

/* For g_array_sort() and qsort(). */
static inline int
sf_compare_doubles (gconstpointer a, gconstpointer b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static inline gboolean
sf_all_finite (const double *values, gsize n)
{
  guint64 carries = 0;

  /* Only an exponent of all ones carries into the sign. Without a branch, the loop vectorises. */
  for (gsize i = 0; i < n; i++) {
    guint64 bits;

    memcpy (&bits, values + i, sizeof bits);
    carries |= (bits & G_MAXINT64) + (G_GUINT64_CONSTANT (1) << (DBL_MANT_DIG - 1));
  }
  return carries >> 63 == 0;
}
