/* slowflow-cli: the studies without a display. */
#include "cli/arguments.h"
#include "cli/lessons.h"
#include "cli/model.h"
#include "cli/study.h"
#include "document/catalogue.h"
#include "steppers/table.h"
#include "studies/equations/proposal/proposal.h"

#include <errno.h>
#include <stdio.h>

enum {
  EXIT_DONE,
  EXIT_NO_RESULT,
  EXIT_BAD_INPUT,
};

static gboolean
check (const SfArguments *arguments, GError **error)
{
  g_autoptr (SfDocument) document = sf_load_model (arguments, error);

  return document != NULL;
}

static gboolean
propose (const SfArguments *arguments, GError **error)
{
  g_autoptr (SfDocument) document = sf_load_model (arguments, error);
  g_autofree char *text = document ? sf_propose (document, NULL, error) : NULL;

  if (text)
    fputs (text, stdout);
  return text != NULL;
}

static gboolean
show (const SfArguments *arguments, GError **error)
{
  g_autoptr (SfDocument) document = sf_load_model (arguments, error);

  if (document)
    fputs (document->text, stdout);
  return document != NULL;
}

static gboolean
list (const SfArguments *arguments, GError **error)
{
  g_auto (GStrv) names = sf_catalogue_list ();

  for (guint i = 0; names[i]; i++)
    puts (names[i]);
  return TRUE;
}

static const SfCommand commands[] = {
  { "check", "", N_ ("only validates the model"), check },
  { "propose", "", N_ ("prints it with a proposed lifting and restriction"), propose },
  { "show", "", N_ ("prints the document, with the options written into it"), show },
  { "figure", "", N_ ("draws the panels that the document shows, as it was last set up"),
    sf_draw_document },
  { "lesson", "[FILE]",
    N_ ("prints a lesson with its numbers and checks its claims, or names the built-in ones"),
    sf_print_lesson },
  { "gallery", "FOLDER", N_ ("writes the counterparts of the paper’s figures"), sf_write_gallery },
  { "list", "", N_ ("names the built-in models"), list },
  { 0 },
};

static gboolean
run (const SfArguments *arguments, GError **error)
{
  if (arguments->wants_version) {
    puts ("slowflow-cli " SF_VERSION);
    return TRUE;
  }
  if (arguments->wants_help) {
    sf_print_help (commands);
    return TRUE;
  }
  if (!arguments->command)
    return sf_fail (error, SF_ERROR_INPUT,
                    _ ("Name a study and a model. “slowflow-cli --help” lists the studies."));
  for (const SfCommand *command = commands; command->name; command++)
    if (g_str_equal (command->name, arguments->command))
      return command->run (arguments, error);
  return sf_run_studies (arguments, error);
}

int
main (int argc, char **argv)
{
  g_auto (SfArguments) arguments = { 0 };
  g_autoptr (GError) error = NULL;
  int status = EXIT_DONE;

  sf_init ();
  sf_steppers_init ();
  if (!sf_arguments_parse (&arguments, argc, argv, &error) || !run (&arguments, &error)) {
    sf_print_message (arguments.model, error, "");
    status = g_error_matches (error, SF_ERROR, SF_ERROR_INPUT) ? EXIT_BAD_INPUT : EXIT_NO_RESULT;
  }
  if (fflush (stdout) == 0 && !ferror (stdout))
    return status;
  fprintf (stderr, "slowflow-cli: %s %s\n", _ ("The output could not be written."),
           g_strerror (errno));
  return EXIT_NO_RESULT;
}
