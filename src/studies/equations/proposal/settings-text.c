#include "studies/equations/proposal/settings-text.h"
#include "base/names.h"

/* The least room on either side of the value, as a share of the slider; and the least width of
 * that, as a share of the value. */
#define ROOM 0.2
#define LEAST_WIDTH 0.2

gboolean
sf_text_has_entry (const char *text, SfSectionId id, const char *key)
{
  SfSections sections;

  sf_sections_split (&sections, text, NULL);

  g_autoptr (GArray) entries = sf_section_read_entries (&sections, id, NULL);

  for (guint i = 0; entries && i < entries->len; i++)
    if (sf_name_equal (g_array_index (entries, SfEntry, i).key, key))
      return TRUE;
  return FALSE;
}

void
sf_text_offer_entry (char **text, SfSectionId id, const char *key, const char *value)
{
  if (sf_text_has_entry (*text, id, key))
    return;

  g_autofree char *before = *text;

  *text = sf_edit_set_entry (before, id, key, value);
}

void
sf_text_replace_section (char **text, SfSectionId id, const char *body)
{
  g_autofree char *before = *text;

  *text = sf_edit_set_section (before, id, body);
}

void
sf_text_offer_slider (char **text, const char *name, SfRange extent, double value)
{
  double width = fmax (extent.high - extent.low, LEAST_WIDTH * fabs (value));

  if (!isnormal (width))
    width = 1;

  double step = sf_nice_step (width / 20);
  SfRange range = { fmin (extent.low, value - ROOM * width),
                    fmax (extent.high, value + ROOM * width) };

  range = (SfRange){ sf_round_to_step (range.low, step), sf_round_to_step (range.high, step) };
  if (extent.low >= 0 && value > 0)
    range.low = fmax (range.low, 0);

  g_autofree char *words = sf_range_format (range);

  sf_text_offer_entry (text, SF_SECTION_SLIDERS, name, words);
}

char *
sf_text_invent_name (const char *text, const char *stem, const char *ending)
{
  g_autofree char *folded = sf_name_fold (text, -1);

  for (guint k = 1;; k++) {
    g_autofree char *name =
        k == 1 ? g_strconcat (stem, ending, NULL) : g_strdup_printf ("%s%s%u", stem, ending, k);
    g_autofree char *key = sf_name_fold (name, -1);

    if (!strstr (folded, key))
      return g_steal_pointer (&name);
  }
}
