#include "document/catalogue.h"

char *
sf_resource_text (const char *path)
{
  g_autofree char *full = g_strconcat (SF_RESOURCE_PREFIX "/", path, NULL);
  g_autoptr (GBytes) bytes = g_resources_lookup_data (full, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);

  return bytes ? g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes)) : NULL;
}

/* The columns of the index. The study is that of the model's picture. */
enum {
  NAME = 1,
  STUDY,
  GROUP
};

static GStrv
read_column (int column)
{
  g_autofree char *index = sf_resource_text ("models/index");
  g_autoptr (GRegex) line = g_regex_new ("^([^#\\s]+) +(\\S+) +(.+)$", G_REGEX_MULTILINE, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;
  g_autoptr (GStrvBuilder) cells = g_strv_builder_new ();

  for (g_regex_match (line, index, 0, &match); g_match_info_matches (match);
       g_match_info_next (match, NULL)) {
    g_autofree char *cell = g_match_info_fetch (match, column);

    g_strv_builder_add (cells, cell);
  }
  return g_strv_builder_end (cells);
}

GStrv
sf_catalogue_list (void)
{
  return read_column (NAME);
}

GStrv
sf_catalogue_list_groups (void)
{
  return read_column (GROUP);
}

char *
sf_catalogue_get (const char *name)
{
  g_autofree char *path = g_strdup_printf ("models/%s.slowflow", name);

  return sf_resource_text (path);
}
