#include "cli/arguments.h"

#include "studies/registry.h"

#include <stdio.h>

/* The first column of the help. */
#define HEAD_WIDTH 26

static gboolean
take_option (SfArguments *self, const char *key, const char *value, GError **error)
{
  SfSettings trial = sf_settings_default ();

  if (g_str_equal (key, "output")) {
    self->output = value;
    return sf_format_from_name (value, &self->export.format, error);
  }
  if (!g_utf8_validate (value, -1, NULL))
    return sf_fail (error, SF_ERROR_INPUT, _ ("The value is not valid UTF-8."));
  if (g_str_equal (key, "set")) {
    g_ptr_array_add (self->assignments, (gpointer) value);
    if (!strchr (value, '='))
      return sf_fail (error, SF_ERROR_INPUT, _ ("“%s” should have the form %s."), value,
                      "NAME=VALUE");
    return TRUE;
  }
  if (g_str_equal (key, "propose")) {
    int choice = sf_choice_parse (key, "yes|no", value, error);

    self->proposes = choice == 0;
    return choice >= 0;
  }
  if (sf_export_find_option (key))
    return sf_export_set (&self->export, key, value, error);
  g_ptr_array_add (self->settings, (gpointer) key);
  g_ptr_array_add (self->settings, (gpointer) value);
  return sf_settings_set (&trial, key, value, error);
}

gboolean
sf_arguments_parse (SfArguments *self, int argc, char **argv, GError **error)
{
  *self = (SfArguments){ .proposes = TRUE,
                         .assignments = g_ptr_array_new (),
                         .settings = g_ptr_array_new (),
                         .export = sf_export_default (),
                         .strings = g_string_chunk_new (256) };
  self->export.format = SF_FORMAT_CSV;

  for (int i = 1; i < argc; i++) {
    const char *word = g_str_equal (argv[i], "-o") ? "--output" : argv[i];

    if (g_str_equal (word, "--help") || g_str_equal (word, "-h"))
      self->wants_help = TRUE;
    else if (g_str_equal (word, "--version"))
      self->wants_version = TRUE;
    else if (g_str_has_prefix (word, "--")) {
      const char *equals = strchrnul (word, '=');
      g_autofree char *valid = g_utf8_make_valid (word + 2, equals - word - 2);
      const char *key = g_string_chunk_insert (self->strings, valid);

      if (!*equals && i + 1 == argc)
        return sf_fail (error, SF_ERROR_INPUT, _ ("The option --%s needs a value."), key);
      if (!take_option (self, key, *equals ? equals + 1 : argv[++i], error)) {
        g_prefix_error (error, "--%s: ", key);
        return FALSE;
      }
    } else if (!self->command)
      self->command = word;
    else if (!self->model)
      self->model = word;
    else
      return sf_fail (error, SF_ERROR_INPUT, _ ("There is one argument too many: “%s”."), word);
  }
  return sf_export_check (&self->export, error);
}

void
sf_arguments_clear (SfArguments *self)
{
  g_clear_pointer (&self->assignments, g_ptr_array_unref);
  g_clear_pointer (&self->settings, g_ptr_array_unref);
  g_clear_pointer (&self->strings, g_string_chunk_free);
}

const char *
sf_arguments_get_setting (const SfArguments *self, const char *key)
{
  for (guint i = self->settings->len; i >= 2; i -= 2)
    if (g_ascii_strcasecmp (self->settings->pdata[i - 2], key) == 0)
      return self->settings->pdata[i - 1];
  return NULL;
}

static void
print_row (const char *prefix, const char *name, const char *value, const char *help)
{
  g_autofree char *head = g_strconcat (prefix, name, " ", value, NULL);
  int width = (int) g_utf8_strlen (head, -1);

  if (width < HEAD_WIDTH)
    printf ("  %s%*s%s\n", head, HEAD_WIDTH - width, "", help);
  else
    printf ("  %s\n  %*s%s\n", head, HEAD_WIDTH, "", help);
}

void
sf_print_help (const SfCommand *commands)
{
  printf ("%s\n\n%s\n\n%s\n",
          _ ("Usage: slowflow-cli STUDY MODEL [--set NAME=VALUE]… [--KEY VALUE]… [--output FILE]"),
          _ ("MODEL is a .slowflow or .ode file, or the name of a built-in model."),
          _ ("Studies:"));
  for (const SfStudy *const *study = sf_studies; *study; study++)
    print_row ("", (*study)->name, "", _ ((*study)->summary));
  for (; commands->name; commands++)
    print_row ("", commands->name, commands->argument, _ (commands->help));

  printf ("\n%s\n", _ ("Options:"));
  print_row ("--", "set", "NAME=VALUE", _ ("changes a parameter or a coordinate"));
  print_row ("--", "propose", "yes|no", _ ("whether a document without a lifting gets one"));
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++)
    print_row ("--", key->name, key->placeholder, _ (key->help));

  printf ("\n%s\n", _ ("Output is CSV on standard output, unless a file is named:"));
  print_row ("--", "output", "FILE", _ ("writes .csv, .png, .svg or .pdf"));
  for (const SfExportOption *option = sf_export_options; option->name; option++)
    print_row ("--", option->name, option->placeholder, _ (option->help));
  printf ("\n%s\n", _ ("Exit status: 0; 1 if no result could be computed; 2 for bad input."));
}
