#include "cli/arguments.h"

#include "document/panel-settings.h"
#include "studies/registry.h"

#include <stdio.h>

/* The first column of the help. */
#define HEAD_WIDTH 26

static const struct {
  const char *name;
  const char *placeholder;
  const char *help;
} panel_options[] = {
  { "title", "TEXT", N_ ("a line above the figure") },
  { "xlabel", "TEXT", N_ ("replaces the label of an axis") },
  { "ylabel", "TEXT", N_ ("likewise") },
  { "panel", "STUDY.KEY=VALUE", N_ ("sets a key of [panels], such as convergence.yscale=linear") },
};

static void
add_pair (GPtrArray *pairs, const char *key, const char *value)
{
  g_ptr_array_add (pairs, (gpointer) key);
  g_ptr_array_add (pairs, (gpointer) value);
}

static gboolean
check_panel_entry (const char *entry, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (entry, "=", 2);

  if (g_strv_length (parts) < 2)
    return sf_fail (error, SF_ERROR_INPUT, _ ("“%s” should have the form %s."), entry,
                    "STUDY.KEY=VALUE");
  return sf_panel_settings_check (g_strstrip (parts[0]), g_strstrip (parts[1]), error);
}

static gboolean
take_option (SfArguments *self, const char *key, const char *value, GError **error)
{
  SfSettings trial = sf_settings_default ();

  if (g_str_equal (key, "output")) {
    self->output = value;
    return sf_format_from_name (value, &self->format, error);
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
  if (sf_export_find_option (key)) {
    SfExport export = sf_export_default ();

    add_pair (self->figure_options, key, value);
    return sf_export_set (&export, key, value, error);
  }
  for (gsize i = 0; i < G_N_ELEMENTS (panel_options); i++)
    if (g_str_equal (key, panel_options[i].name)) {
      add_pair (self->panel_options, key, value);
      return !g_str_equal (key, "panel") || check_panel_entry (value, error);
    }
  add_pair (self->settings, key, value);
  return sf_settings_set (&trial, key, value, error);
}

gboolean
sf_arguments_parse (SfArguments *self, int argc, char **argv, GError **error)
{
  *self = (SfArguments){ .proposes = TRUE,
                         .assignments = g_ptr_array_new (),
                         .settings = g_ptr_array_new (),
                         .figure_options = g_ptr_array_new (),
                         .panel_options = g_ptr_array_new (),
                         .format = SF_FORMAT_CSV,
                         .strings = g_string_chunk_new (256) };

  for (int i = 1; i < argc; i++) {
    const char *word = g_str_equal (argv[i], "-o") ? "--output" : argv[i];

    if (g_str_equal (word, "--help") || g_str_equal (word, "-h"))
      self->wants_help = TRUE;
    else if (g_str_equal (word, "--version"))
      self->wants_version = TRUE;
    else if (g_str_equal (word, "--allow-simulator"))
      self->allows_simulator = TRUE;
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
  return TRUE;
}

void
sf_arguments_clear (SfArguments *self)
{
  g_clear_pointer (&self->assignments, g_ptr_array_unref);
  g_clear_pointer (&self->settings, g_ptr_array_unref);
  g_clear_pointer (&self->figure_options, g_ptr_array_unref);
  g_clear_pointer (&self->panel_options, g_ptr_array_unref);
  g_clear_pointer (&self->strings, g_string_chunk_free);
}

static const char *
find_value (const GPtrArray *pairs, const char *key)
{
  for (guint i = pairs->len; i >= 2; i -= 2)
    if (g_ascii_strcasecmp (pairs->pdata[i - 2], key) == 0)
      return pairs->pdata[i - 1];
  return NULL;
}

const char *
sf_arguments_get_setting (const SfArguments *self, const char *key)
{
  return find_value (self->settings, key);
}

SfExport
sf_arguments_get_export (const SfArguments *self, const SfExport *stored)
{
  SfExport export = sf_export_for_format (stored, self->format);

  /* A span that is stored belongs to what was animated then. */
  if (find_value (self->figure_options, "animate"))
    export.span = (SfRange){ 0 };
  for (guint i = 0; i < self->figure_options->len; i += 2) {
    const char *key = self->figure_options->pdata[i];

    sf_export_set (&export,
                   self->format == SF_FORMAT_GIF && g_str_equal (key, "dpi") ? "gif-dpi" : key,
                   self->figure_options->pdata[i + 1], NULL);
  }
  return export;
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
  print_row ("--", "allow-simulator", "", _ ("lets the document start or contact its simulator"));
  for (const SfSettingKey *key = sf_setting_keys; key->name; key++)
    print_row ("--", key->name, key->placeholder, _ (key->help));

  printf ("\n%s\n", _ ("Output is CSV on standard output, unless a file is named:"));
  print_row ("--", "output", "FILE", _ ("writes .csv, .png, .svg, .pdf or .gif"));
  for (const SfExportOption *option = sf_export_options; option->name; option++)
    print_row ("--", option->name, option->placeholder, _ (option->help));
  for (gsize i = 0; i < G_N_ELEMENTS (panel_options); i++)
    print_row ("--", panel_options[i].name, panel_options[i].placeholder,
               _ (panel_options[i].help));
  printf ("\n%s\n", _ ("Exit status: 0; 1 if no result could be computed; 2 for bad input."));
}
