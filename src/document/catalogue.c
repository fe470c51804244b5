#include "document/catalogue.h"

char *
sf_resource_text (const char *path)
{
  g_autofree char *full = g_strconcat (SF_RESOURCE_PREFIX "/", path, NULL);
  g_autoptr (GBytes) bytes = g_resources_lookup_data (full, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);

  return bytes ? g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes)) : NULL;
}

GStrv
sf_catalogue_list (void)
{
  g_autofree char *index = sf_resource_text ("models/index");

  return g_strsplit (g_strstrip (index), "\n", -1);
}

char *
sf_catalogue_get (const char *name)
{
  g_autofree char *path = g_strdup_printf ("models/%s.slowflow", name);

  return sf_resource_text (path);
}
