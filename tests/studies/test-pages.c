/* Every page of every built-in model and template opens on a picture, and with no warning.
 *
 * If PAGES_FOLDER is set, the pictures are written there to be looked at. */
#include "document/catalogue.h"
#include "export/export.h"
#include "support.h"

static void
keep_picture (const SfResult *result, const char *model, const char *study)
{
  const char *folder = g_getenv ("PAGES_FOLDER");

  if (!folder || !result->figure)
    return;

  g_autofree char *base = g_path_get_basename (model);
  g_autofree char *path = g_strdup_printf ("%s/%s %s.png", folder, base, study);
  g_autoptr (GFile) file = g_file_new_for_path (path);
  SfExport options = sf_export_default ();

  options.format = SF_FORMAT_PNG;

  g_autoptr (GBytes) bytes = sf_export (result, &options, NULL);

  g_assert_true (bytes && sf_export_write (file, bytes, NULL));
}

static void
check_study (const SfStudy *study, const SfDocument *document, SfCache *cache, const char *model)
{
  SfRequest request = {
    .document = document, .settings = document->settings, .cache = cache, .wants_figure = TRUE
  };

  /* The user's choice of millions is not what is tested. */
  if (request.settings.particles > 1e5) {
    request.settings.particles = 1e5;
    request.settings.sweep.count /= 2;
  }

  g_autoptr (GTimer) timer = g_timer_new ();
  g_autoptr (SfResult) result = sf_study_run (study, &request);

  g_test_message ("%s: %.1f s", study->name, g_timer_elapsed (timer, NULL));
  keep_picture (result, model, study->name);

  /* That nothing heals is the point of this one. */
  if (g_str_equal (model, "heat-bath") && strstr (test_messages (result), "no spectral gap"))
    return;
  if (*test_messages (result) || !sf_figure_has_picture (result->figure))
    g_test_fail_printf ("%s has a warning or no picture", study->name);
  if (*test_messages (result))
    g_test_message ("WARNING of %s: %s", study->name, test_messages (result));
}

static void
test_pages (gconstpointer model)
{
  g_autofree char *text = g_path_is_absolute (model) ? test_read (model) : sf_catalogue_get (model);
  g_autoptr (SfDocument) document = test_document (text, "");
  g_autoptr (SfCache) cache = sf_cache_new ();
  g_autoptr (GHashTable) pages = g_hash_table_new (g_str_hash, g_str_equal);

  if (document->model->states.n > 100 && !g_test_slow ()) {
    g_test_skip ("It takes minutes. Run it with -m slow.");
    return;
  }
#ifdef __SANITIZE_ADDRESS__
  if (document->model->is_random || document->model->states.n >= SF_MANY_STATES) {
    g_test_skip ("It takes minutes with a sanitizer.");
    return;
  }
#endif
  g_assert_cmpuint (document->warnings->len, ==, 0);
  for (const SfStudy *const *study = sf_studies; *study; study++) {
    if (!(*study)->view || !g_hash_table_add (pages, (gpointer) (*study)->view))
      continue;

    g_autoptr (GPtrArray) offered = sf_page_list_studies ((*study)->view, document);

    for (guint position = 0; position < MIN (offered->len, 2); position++)
      check_study (offered->pdata[sf_page_choose_study (offered, position)], document, cache,
                   model);
  }
}

int
main (int argc, char **argv)
{
  static const char *const templates[] = { "ode", "noise", "array" };

  test_init (&argc, &argv);

  g_auto (GStrv) names = sf_catalogue_list ();

  for (guint k = 0; names[k]; k++) {
    g_autofree char *path = g_strconcat ("/pages/", names[k], NULL);

    g_test_add_data_func (path, names[k], test_pages);
  }
  for (gsize k = 0; k < G_N_ELEMENTS (templates); k++) {
    g_autofree char *path = g_strconcat ("/pages/template-", templates[k], NULL);

    g_test_add_data_func_full (
        path, g_strdup_printf (SOURCES "/resources/templates/%s.slowflow", templates[k]),
        test_pages, g_free);
  }
  return g_test_run ();
}
