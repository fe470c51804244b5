#include "document/zoom.h"

#include "base/number.h"

static gboolean
parse_camera (char **parts, SfCamera *camera, GError **error)
{
  if (!sf_number_parse (parts[0], &camera->azimuth, error) ||
      !sf_number_parse (parts[1], &camera->elevation, error) ||
      !sf_number_parse (parts[2], &camera->zoom, error))
    return FALSE;
  *camera = (SfCamera){ remainder (camera->azimuth, 360), CLAMP (camera->elevation, -90, 90),
                        CLAMP (camera->zoom, SF_LEAST_MAGNIFICATION, SF_MOST_MAGNIFICATION) };
  return TRUE;
}

static gboolean
parse_axis (char *text, SfRange *range, GError **error)
{
  return g_ascii_strcasecmp (g_strstrip (text), "auto") == 0 || sf_range_parse (text, range, error);
}

gboolean
sf_zoom_parse (const char *text, guint panel, SfZoom *zoom, GError **error)
{
  g_auto (GStrv) panels = g_strsplit (text, ";", -1);
  g_auto (GStrv) parts =
      g_strsplit (panel < g_strv_length (panels) ? g_strstrip (panels[panel]) : "", ",", -1);
  guint count = g_strv_length (parts);

  *zoom = (SfZoom){ 0 };
  if (count > 3)
    return sf_fail (error, SF_ERROR_INPUT, _ ("“%s” should have the form %s."), panels[panel],
                    "A:B,C:D");
  if (count == 3)
    return parse_camera (parts, &zoom->camera, error);
  if (count >= 1 && !parse_axis (parts[0], &zoom->x, error))
    return FALSE;
  if (count == 2)
    return parse_axis (parts[1], &zoom->y, error);
  return TRUE;
}

static void
append_axis (GString *text, SfRange range)
{
  g_autofree char *ends = sf_range_format (range);

  g_string_append (text, sf_range_is_set (range) ? ends : "auto");
}

char *
sf_zoom_format (const SfZoom *zooms, guint count)
{
  GString *text = g_string_new (NULL);
  gsize length = 0;

  for (const SfZoom *zoom = zooms; zoom < zooms + count; zoom++) {
    const SfCamera *camera = &zoom->camera;

    g_string_append (text, zoom > zooms ? ";" : "");
    if (camera->zoom > 0)
      g_string_append_printf (text, "%s,%s,%s", sf_number_exact (camera->azimuth).text,
                              sf_number_exact (camera->elevation).text,
                              sf_number_exact (camera->zoom).text);
    else if (sf_range_is_set (zoom->x) || sf_range_is_set (zoom->y)) {
      append_axis (text, zoom->x);
      append_axis (g_string_append_c (text, ','), zoom->y);
    } else
      continue;
    length = text->len;
  }
  return g_string_free (g_string_truncate (text, length), FALSE);
}
