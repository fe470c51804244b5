#include "document/document.h"

#include "base/names.h"
#include "base/number.h"
#include "document/edit.h"
#include "document/panel-settings.h"
#include "document/pins.h"
#include "document/simulator-section.h"
#include "document/sliders.h"

/* Each seed is a request, so a simulator starts with far fewer than an ensemble has particles: four
 * for each of the groups whose scatter gives a standard error. */
#define SIMULATOR_SEEDS 256

typedef gboolean (*EntryFunc) (SfDocument *self, const SfEntry *entry, GError **error);

static gboolean
read_entries (SfDocument *self, const SfSections *sections, SfSectionId id, EntryFunc read,
              GError **error)
{
  g_autoptr (GArray) entries = sf_section_read_entries (sections, id, error);

  for (guint i = 0; entries && i < entries->len; i++) {
    const SfEntry *entry = &g_array_index (entries, SfEntry, i);
    g_autoptr (GError) cause = NULL;

    if (!read (self, entry, &cause)) {
      if (!sf_error_get_span (cause).line)
        sf_error_set_span (cause, entry->value_span);
      g_propagate_error (error, g_steal_pointer (&cause));
      return FALSE;
    }
  }
  return entries != NULL;
}

static gboolean
read_format (SfDocument *self, const SfEntry *entry, GError **error)
{
  double version;

  if (!sf_name_equal (entry->key, "format"))
    return TRUE;
  if (!sf_number_parse (entry->value, &version, error))
    return FALSE;
  if (version > SF_FORMAT_VERSION)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("This document has format %g, and this version of Slowflow reads formats up "
                       "to %d. Open it with a newer version."),
                    version, SF_FORMAT_VERSION);
  if (version < 1 || version != floor (version))
    return sf_fail (error, SF_ERROR_INPUT, _ ("There is no format %g."), version);
  return TRUE;
}

gboolean
sf_document_check_format (const char *text, GError **error)
{
  SfSections sections;

  /* A newer format may have sections that are errors in this one. */
  sf_sections_split (&sections, text, NULL);

  g_autoptr (GArray) readable = sf_section_read_entries (&sections, SF_SECTION_HEADER, NULL);

  return !readable || read_entries (NULL, &sections, SF_SECTION_HEADER, read_format, error);
}

char *
sf_document_peek (const char *text, const char *key)
{
  SfSections sections;
  GString *value = g_string_new (NULL);

  sf_sections_split (&sections, text, NULL);

  g_autoptr (GArray) entries = sf_section_read_entries (&sections, SF_SECTION_HEADER, NULL);

  /* A key that is repeated continues its text. */
  for (guint i = 0; entries && i < entries->len; i++)
    if (sf_name_equal (g_array_index (entries, SfEntry, i).key, key))
      g_string_append_printf (value, value->len ? " %s" : "%s",
                              g_array_index (entries, SfEntry, i).value);
  return g_string_free (value, FALSE);
}

static gboolean
read_header (SfDocument *self, const SfEntry *entry, GError **error)
{
  static const char *const keys[] = { "format", "title", "description", "author" };
  SfSuggestion suggestion = { .word = entry->key };

  for (gsize i = 0; i < G_N_ELEMENTS (keys); i++) {
    if (sf_name_equal (entry->key, keys[i]))
      return TRUE;
    sf_suggestion_offer (&suggestion, keys[i]);
  }
  sf_fail_at (error, entry->key_span, _ ("The header has no key “%s”."), entry->key);
  return sf_suggestion_append (&suggestion, error);
}

static gboolean
read_setting (SfDocument *self, const SfEntry *entry, GError **error)
{
  gboolean is_known = !sf_name_equal (entry->key, "preset") || sf_name_equal (entry->value, "none");

  for (guint i = 0; self->model->sets[i]; i++)
    is_known = is_known || sf_name_equal (self->model->sets[i], entry->value);
  if (!is_known)
    return sf_fail (error, SF_ERROR_INPUT, _ ("The model has no set “%s”."), entry->value);
  if (sf_settings_set (&self->settings, entry->key, entry->value, error))
    return TRUE;
  if (!sf_setting_find (entry->key))
    sf_error_set_span (*error, entry->key_span);
  return FALSE;
}

static gboolean
read_figure_option (SfDocument *self, const SfEntry *entry, GError **error)
{
  if (sf_export_set (&self->figure, entry->key, entry->value, error))
    return TRUE;
  if (!sf_export_find_option (entry->key))
    sf_error_set_span (*error, entry->key_span);
  return FALSE;
}

/* The sections that say how results are shown, and change none. */
static gboolean
read_display (SfDocument *self, const SfSections *sections, GError **error)
{
  self->pins = sf_pins_read (sections, error);
  return self->pins &&
         read_entries (self, sections, SF_SECTION_FIGURE, read_figure_option, error) &&
         read_entries (self, sections, SF_SECTION_PANELS, sf_panel_settings_read_entry, error);
}

static char *
compute_fingerprint (const SfSections *sections, const SfDocument *document)
{
  static const SfSectionId ids[] = { SF_SECTION_MODEL, SF_SECTION_LIFTING, SF_SECTION_RESTRICTION,
                                     SF_SECTION_SET,   SF_SECTION_SLIDERS, SF_SECTION_SIMULATOR };
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_SHA1);

  for (gsize i = 0; i < G_N_ELEMENTS (ids); i++) {
    const SfSection *section = &sections->of[ids[i]];
    const char *end = section->end;

    /* A section that is added after this one brings an empty line. */
    while (end > section->start && end[-1] == '\n')
      end--;
    if (section->start)
      g_checksum_update (checksum, (const guchar *) section->start, end - section->start);
    g_checksum_update (checksum, (const guchar *) "", 1);
  }
  g_autofree char *others =
      g_strdup_printf ("%s %a %d", document->settings.preset, document->model->start_time,
                       document->model->is_random);

  g_checksum_update (checksum, (const guchar *) others, -1);
  return g_strdup (g_checksum_get_string (checksum));
}

/* What the model's `@` lines say counts unless [study] says otherwise. */
static void
apply_hints (SfSettings *settings, const SfModel *model)
{
  const SfHints *hints = &model->hints;
  const char **axes[] = { &settings->xaxis, &settings->yaxis, &settings->zaxis };
  SfRange *ranges[] = { &settings->xrange, &settings->yrange, &settings->zrange };

  if (hints->total >= 0)
    settings->time = hints->total;
  if (hints->step > 0)
    settings->step = hints->step;
  if (hints->axes[0] < 0 || hints->axes[1] < 0 || hints->axes[0] == hints->axes[1])
    return;
  for (gsize k = 0; k < G_N_ELEMENTS (axes); k++)
    if (hints->axes[k] >= 0)
      *axes[k] = g_intern_string (model->states.names[hints->axes[k]]);
  for (gsize k = 0; k < G_N_ELEMENTS (ranges); k++)
    if (hints->limits[k][0] < hints->limits[k][1])
      *ranges[k] = (SfRange){ hints->limits[k][0], hints->limits[k][1] };
}

static SfModel *
compile_model (const SfSections *sections, SfPrevious previous, GPtrArray *warnings,
               GCancellable *cancellable, GError **error)
{
  g_autoptr (GArray) entries = sf_section_read_entries (sections, SF_SECTION_SET, error);

  if (!entries)
    return NULL;

  g_autofree SfOverride *overrides = g_new (SfOverride, entries->len);
  SfSource source = sf_sections_get_source (sections);

  for (guint i = 0; i < entries->len; i++) {
    const SfEntry *entry = &g_array_index (entries, SfEntry, i);

    overrides[i] = (SfOverride){ .name = entry->key,
                                 .value = entry->value,
                                 .name_span = entry->key_span,
                                 .value_span = entry->value_span };
  }
  source.overrides = overrides;
  source.n_overrides = entries->len;
  if (sections->of[SF_SECTION_SIMULATOR].start)
    return sf_simulator_section_compile (sections, source, previous, warnings, cancellable, error);
  return sf_model_compile (&source, previous, warnings, cancellable, error);
}

static SfDocument *
compile (const char *text, SfPrevious previous, GCancellable *cancellable, GError **error)
{
  g_autoptr (SfDocument) self = g_atomic_rc_box_new0 (SfDocument);
  SfSections sections;

  self->text = g_strdup (text);
  self->settings = sf_settings_default ();
  self->figure = sf_export_default ();
  self->panels = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  self->sliders = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  self->narrowed_sliders = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  self->warnings = g_ptr_array_new_with_free_func ((GDestroyNotify) g_error_free);
  if (!sf_document_check_format (text, error) ||
      !sf_sections_split (&sections, self->text, error) ||
      !sf_source_refuse_includes (text, error) ||
      !read_entries (self, &sections, SF_SECTION_HEADER, read_header, error))
    return NULL;

  self->model = compile_model (&sections, previous, self->warnings, cancellable, error);
  if (!self->model)
    return NULL;
  apply_hints (&self->settings, self->model);
  if (self->model->simulator)
    self->settings.particles = SIMULATOR_SEEDS;
  sf_sliders_read_model (self);
  if (!read_entries (self, &sections, SF_SECTION_STUDY, read_setting, error) ||
      !read_entries (self, &sections, SF_SECTION_SLIDERS, sf_sliders_read_entry, error) ||
      !read_display (self, &sections, error))
    return NULL;

  self->title = sf_document_peek (text, "title");
  self->description = sf_document_peek (text, "description");
  self->fingerprint = compute_fingerprint (&sections, self);
  return g_steal_pointer (&self);
}

SfDocument *
sf_document_new (const char *text, GCancellable *cancellable, GError **error)
{
  g_autoptr (GError) ignored = NULL;
  SfDocument *self = compile (text, (SfPrevious){ 0 }, cancellable, error ? error : &ignored);

  if (self)
    sf_sliders_narrow (self);
  return self;
}

SfDocument *
sf_document_vary (const SfDocument *self, const char *name, double value, SfPrevious previous,
                  GCancellable *cancellable, GError **error)
{
  g_autofree char *text = sf_edit_set_value (self->text, name, value);

  g_autoptr (GError) ignored = NULL;

  return compile (text, previous, cancellable, error ? error : &ignored);
}

SfDocument *
sf_document_ref (SfDocument *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
document_clear (gpointer data)
{
  SfDocument *self = data;

  g_free (self->text);
  g_free (self->title);
  g_free (self->description);
  g_free (self->fingerprint);
  g_clear_pointer (&self->model, sf_model_free);
  g_hash_table_unref (self->panels);
  g_clear_pointer (&self->pins, g_array_unref);
  g_hash_table_unref (self->sliders);
  g_hash_table_unref (self->narrowed_sliders);
  g_ptr_array_unref (self->warnings);
}

void
sf_document_unref (SfDocument *self)
{
  g_atomic_rc_box_release_full (self, document_clear);
}
