#include "base/base.h"

#include "base/cpu.h"

#include <gsl/gsl_errno.h>
#include <locale.h>

typedef struct {
  SfSpan span;
  GSList *fixes; /* SfFix, which own their strings */
} SfErrorPrivate;

static gpointer
fix_copy (gconstpointer original, gpointer unused)
{
  SfFix *fix = g_memdup2 (original, sizeof (SfFix));

  fix->label = g_strdup (fix->label);
  fix->text = g_strdup (fix->text);
  fix->misspelt = g_strdup (fix->misspelt);
  return fix;
}

static void
fix_free (gpointer data)
{
  SfFix *fix = data;

  g_free ((char *) fix->label);
  g_free ((char *) fix->text);
  g_free ((char *) fix->misspelt);
  g_free (fix);
}

static void
sf_error_private_init (SfErrorPrivate *self)
{
  *self = (SfErrorPrivate){ 0 };
}

static void
sf_error_private_copy (const SfErrorPrivate *from, SfErrorPrivate *to)
{
  *to = (SfErrorPrivate){ from->span, g_slist_copy_deep (from->fixes, fix_copy, NULL) };
}

static void
sf_error_private_clear (SfErrorPrivate *self)
{
  g_slist_free_full (self->fixes, fix_free);
}

G_DEFINE_EXTENDED_ERROR (SfError, sf_error)

gboolean
sf_fail (GError **error, SfErrorCode code, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  if (error)
    g_propagate_error (error, g_error_new_valist (SF_ERROR, (int) code, format, args));
  va_end (args);
  return FALSE;
}

gboolean
sf_fail_at (GError **error, SfSpan span, const char *format, ...)
{
  va_list args;

  va_start (args, format);
  if (error) {
    g_propagate_error (error, g_error_new_valist (SF_ERROR, SF_ERROR_INPUT, format, args));
    sf_error_set_span (*error, span);
  }
  va_end (args);
  return FALSE;
}

gboolean
sf_fail_with (GError **error, const GError *cause)
{
  g_propagate_error (error, g_error_copy (cause));
  return FALSE;
}

SfSpan
sf_error_get_span (const GError *error)
{
  return error->domain == SF_ERROR ? sf_error_get_private (error)->span : (SfSpan){ 0 };
}

void
sf_error_set_span (GError *error, SfSpan span)
{
  if (error->domain == SF_ERROR)
    sf_error_get_private (error)->span = span;
}

void
sf_error_add_fix (GError **error, SfFix fix)
{
  if (!error || !*error || (*error)->domain != SF_ERROR)
    return;

  SfErrorPrivate *details = sf_error_get_private (*error);

  details->fixes = g_slist_append (details->fixes, fix_copy (&fix, NULL));
}

const SfFix *
sf_error_get_fix (const GError *error, guint index)
{
  return error->domain == SF_ERROR ? g_slist_nth_data (sf_error_get_private (error)->fixes, index)
                                   : NULL;
}

const char *
sf_error_get_status (const GError *error)
{
  static const char *const statuses[] = {
    [SF_ERROR_INPUT] = "bad input",
    [SF_ERROR_BLOW_UP] = "trajectory blows up",
    [SF_ERROR_UNDEFINED] = "formula undefined",
    [SF_ERROR_TOO_MANY_STEPS] = "too many steps",
    [SF_ERROR_LIFTING] = "lifting not transversal",
    [SF_ERROR_RESTRICTION] = "restriction not transversal",
    [SF_ERROR_SINGULAR] = "lifting or restriction not transversal",
    [SF_ERROR_NO_GAP] = "no spectral gap",
    [SF_ERROR_NO_CONVERGENCE] = "no convergence",
    [SF_ERROR_PRECISION] = "precision lost",
    [SF_ERROR_NO_DENSITY] = "no stationary density",
    [SF_ERROR_EVENT] = "event not resolved",
    [SF_ERROR_SIMULATOR] = "simulator failed",
    [SF_ERROR_CONSENT] = "simulator not allowed",
    [SF_ERROR_TOO_WIDE] = "lifting too wide",
    [SF_ERROR_DIVERGED] = "particles diverge",
    [SF_ERROR_NEGATIVE_TIME] = "delta below -tskip",
  };

  if (!error)
    return "ok";
  return error->domain == SF_ERROR ? statuses[error->code] : "failed";
}

gboolean
sf_error_is_cancelled (const GError *error)
{
  return g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED);
}

char *
sf_path_beside_program (const char *relative)
{
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree char *folder = g_path_get_dirname (program ? program : "/");

  return g_build_filename (folder, relative, NULL);
}

static void
find_translations (void)
{
  g_autofree char *built = sf_path_beside_program ("../po");
  g_autofree char *moved = sf_path_beside_program ("../share/locale");

  bindtextdomain (GETTEXT_PACKAGE, g_file_test (built, G_FILE_TEST_IS_DIR)   ? built
                                   : g_file_test (moved, G_FILE_TEST_IS_DIR) ? moved
                                                                             : SF_LOCALEDIR);
}

void
sf_init (void)
{
  /* Documents use the decimal point, so messages and entries that quote them do too. */
  setlocale (LC_ALL, "");
  setlocale (LC_NUMERIC, "C");
  find_translations ();
  bind_textdomain_codeset (GETTEXT_PACKAGE, "UTF-8");
  textdomain (GETTEXT_PACKAGE);
  gsl_set_error_handler_off ();

  /* Both are set up on first use, which two threads must not do at once. */
  sf_error_quark ();
  sf_vectors ();
}
