#include "studies/panels.h"

#include "document/edit.h"
#include "document/panel-settings.h"
#include "studies/registry.h"

static GStrv
list_first_page (const SfDocument *document)
{
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();

  for (const SfStudy *const *study = sf_studies; *study; study++) {
    g_autoptr (GPtrArray) page =
        (*study)->view ? sf_page_list_studies ((*study)->view, document) : NULL;

    for (guint k = 0; page && k < MIN (page->len, SF_PANELS_PER_PAGE); k++)
      g_strv_builder_add (names,
                          ((const SfStudy *) page->pdata[sf_page_choose_study (page, k)])->name);
    if (page && page->len > 0)
      break;
  }
  return g_strv_builder_end (names);
}

GStrv
sf_panels_list (const SfDocument *document)
{
  if (!*document->settings.show)
    return list_first_page (document);

  GStrv names = g_strsplit (document->settings.show, ",", -1);

  for (guint k = 0; names[k]; k++)
    g_strstrip (names[k]);
  return names;
}

const char *
sf_panels_get_name (const char *const *studies, guint position)
{
  guint earlier = 0;

  for (guint k = 0; k < position; k++)
    earlier += g_str_equal (studies[k], studies[position]);

  g_autofree char *numbered = g_strdup_printf ("%s%u", studies[position], earlier + 1);

  return g_intern_string (earlier > 0 ? numbered : studies[position]);
}

/* The setting `zoom` gives the views of the panels in their order, and comes before [panels]. The
 * array holds the name and the zoom of each that it gives, in turn. */
static GPtrArray *
list_ordered_zooms (const SfDocument *document)
{
  GPtrArray *pairs = g_ptr_array_new_with_free_func (g_free);
  g_auto (GStrv) zooms = g_strsplit (document->settings.zoom, ";", -1);
  g_auto (GStrv) studies = zooms[0] ? sf_panels_list (document) : NULL;

  for (guint k = 0; zooms[k] && studies[k]; k++)
    if (*g_strstrip (zooms[k])) {
      g_ptr_array_add (pairs, g_strdup (sf_panels_get_name ((const char *const *) studies, k)));
      g_ptr_array_add (pairs, g_strdup (zooms[k]));
    }
  return pairs;
}

SfZoom
sf_panels_get_zoom (const SfDocument *document, const char *panel)
{
  g_autoptr (GPtrArray) ordered = list_ordered_zooms (document);
  const char *text = sf_panel_settings_get (document, panel, "zoom");
  SfZoom zoom;

  for (guint k = 0; k < ordered->len; k += 2)
    if (g_str_equal (ordered->pdata[k], panel))
      text = ordered->pdata[k + 1];
  sf_zoom_parse (text ? text : "", 0, &zoom, NULL);
  return zoom;
}

/* In [panels], a view stays with its study whichever panels are shown. */
static void
move_ordered_zooms (char **text, const SfDocument *document)
{
  g_autofree char *before = *text;

  *text = sf_edit_remove_entry (before, SF_SECTION_STUDY, "zoom");
  if (g_str_equal (*text, before))
    return;

  g_autoptr (GPtrArray) ordered = list_ordered_zooms (document);

  for (guint k = 0; k < ordered->len; k += 2)
    sf_panel_settings_write (text, ordered->pdata[k], "zoom", ordered->pdata[k + 1]);
}

void
sf_panels_write_zoom (char **text, const SfDocument *document, const char *panel, SfZoom zoom)
{
  g_autofree char *value = sf_zoom_format (&zoom, 1);

  move_ordered_zooms (text, document);
  sf_panel_settings_write (text, panel, "zoom", *value ? value : NULL);
}

void
sf_panels_write_shown (char **text, const SfDocument *document, const char *const *studies)
{
  g_auto (GStrv) before = sf_panels_list (document);
  g_autofree char *names = g_strjoinv (", ", (char **) studies);

  if (g_strv_equal ((const char *const *) before, studies))
    return;
  move_ordered_zooms (text, document);
  sf_edit_change_setting (text, "show", names);
}

static gboolean
swap_name (const GMatchInfo *match, GString *out, gpointer names)
{
  g_autofree char *found = g_match_info_fetch (match, 0);
  const char *const *pair = names;

  g_string_append (out, pair[g_str_equal (found, pair[0])]);
  return FALSE;
}

void
sf_panels_show_only (char **text, const SfDocument *document, const char *panel)
{
  static const SfSectionId sections[] = { SF_SECTION_PANELS, SF_SECTION_PINS };
  g_autofree char *study = g_strndup (panel, strcspn (panel, "0123456789"));

  sf_panels_write_shown (text, document, (const char *[]){ study, NULL });
  if (g_str_equal (study, panel) || !sf_study_find (study, NULL))
    return;

  g_autofree char *escaped = g_regex_escape_string (panel, -1);
  g_autofree char *pattern = g_strdup_printf ("^[| \\t]*\\K(%s|%s)(?=\\.)", study, escaped);
  g_autoptr (GRegex) name = g_regex_new (pattern, G_REGEX_MULTILINE, 0, NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (sections); i++) {
    g_autofree char *body = sf_edit_get_section (*text, sections[i]);
    g_autofree char *swapped = g_regex_replace_eval (name, body, -1, 0, 0, swap_name,
                                                     (const char *[]){ study, panel }, NULL);

    sf_display_write_section (text, sections[i], swapped);
  }
}

SfSettings
sf_panels_get_settings (const SfDocument *document, const SfStudy *study, const char *panel)
{
  SfSettings settings = document->settings;
  SfZoom zoom =
      study->extent == SF_EXTENT_NONE ? (SfZoom){ 0 } : sf_panels_get_zoom (document, panel);

  if (sf_range_is_set (zoom.x))
    *(study->extent == SF_EXTENT_CHART ? &settings.xchart : &settings.xrange) = zoom.x;
  if (sf_range_is_set (zoom.y))
    *(study->extent == SF_EXTENT_CHART ? &settings.ychart : &settings.yrange) = zoom.y;

  /* What the result does not depend on is made the same for all, so that results can be compared.
   */
  settings.show = settings.zoom = settings.present = "";
  if (study->extent != SF_EXTENT_RANGES)
    settings.starts = "";
  return settings;
}

char *
sf_panels_describe_run (const SfDocument *document, const SfStudy *study, SfSettings settings)
{
  if (study->ignores_tskip)
    settings.tskip = 0;

  g_autofree char *keys = sf_settings_describe (&settings);

  return g_strconcat (study->name, " ", document->fingerprint, keys, NULL);
}
