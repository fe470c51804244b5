#include "app/simulator/examples.h"

char *
sf_examples_get_folder (void)
{
  return sf_path_beside_program ("../share/slowflow/examples");
}

static char *
read_file (const char *name, const char *ending)
{
  g_autofree char *folder = sf_examples_get_folder ();
  g_autofree char *path = g_strconcat (folder, "/", name, ending, NULL);
  char *text = NULL;

  g_file_get_contents (path, &text, NULL, NULL);
  return text;
}

char *
sf_examples_get (const char *name)
{
  return read_file (name, ".slowflow");
}

GStrv
sf_examples_list (void)
{
  g_autofree char *index = read_file ("index", "");
  g_auto (GStrv) lines = g_strsplit (index ? index : "", "\n", -1);
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();

  for (guint i = 0; lines[i]; i++) {
    lines[i][strcspn (lines[i], " #")] = '\0';

    g_autofree char *text = *lines[i] ? sf_examples_get (lines[i]) : NULL;

    if (text)
      g_strv_builder_add (names, lines[i]);
  }
  return g_strv_builder_end (names);
}
