#include "cli/lessons.h"

#include "base/typeset.h"
#include "document/text.h"
#include "export/document-export.h"
#include "lessons/lesson.h"
#include "lessons/numbers.h"

#include <stdio.h>

static SfLesson *
load (const char *name, GError **error)
{
  g_autoptr (GFile) file = g_file_new_for_path (name);
  g_autoptr (GFile) folder = g_file_get_parent (file);
  SfLesson *lesson = g_file_test (name, G_FILE_TEST_IS_REGULAR) ? NULL : sf_lesson_get (name);
  g_autoptr (GError) failure = NULL;
  g_autofree char *text = lesson ? NULL : sf_text_load (file, NULL, &failure);

  if (failure)
    sf_fail (error, SF_ERROR_INPUT, "%s", failure->message);
  return text ? sf_lesson_new (text, folder, error) : lesson;
}

static gboolean
print_step (const SfLesson *lesson, guint step, SfCache *cache, GError **error)
{
  static const char *const keys[] = { "title", "text", "question", "answer" };
  g_autoptr (SfDocument) document =
      sf_document_new (sf_lesson_get_text (lesson, step, TRUE), NULL, error);
  g_autoptr (GHashTable) numbers =
      document ? sf_lesson_compute (lesson, step, document, cache, NULL) : NULL;

  printf ("\n%u.", step + 1);
  for (gsize i = 0; i < G_N_ELEMENTS (keys) && numbers; i++) {
    g_autofree char *markup = sf_lesson_typeset (lesson, step, keys[i], numbers);
    g_autofree char *text = sf_markup_to_text (markup);

    if (*text)
      printf ("\t%s\n", text);
  }
  return numbers && sf_lesson_check (lesson, step, numbers, error);
}

gboolean
sf_print_lesson (const SfArguments *arguments, GError **error)
{
  g_auto (GStrv) names = sf_lesson_list ();
  g_autoptr (SfLesson) lesson = arguments->model ? load (arguments->model, error) : NULL;
  g_autoptr (SfCache) cache = sf_cache_new ();

  for (guint i = 0; !arguments->model && names[i]; i++)
    puts (names[i]);
  if (!lesson)
    return !arguments->model;
  puts (sf_lesson_get_title (lesson));
  for (guint step = 0; step < sf_lesson_count_steps (lesson); step++)
    if (!print_step (lesson, step, cache, error))
      return FALSE;
  return TRUE;
}

gboolean
sf_write_gallery (const SfArguments *arguments, GError **error)
{
  g_autoptr (SfLesson) gallery = sf_lesson_get ("gallery");
  SfExport usual = sf_export_default (), options = sf_arguments_get_export (arguments, &usual);

  if (!arguments->model)
    return sf_fail (error, SF_ERROR_INPUT, _ ("Name a folder for the figures."));
  g_mkdir_with_parents (arguments->model, 0777);
  sf_export_set_size (&options, SF_SIZE_PAGE, 1);
  options.format = arguments->output ? options.format : SF_FORMAT_PNG;
  for (guint step = 0; step < sf_lesson_count_steps (gallery); step++) {
    g_autofree char *name =
        g_strdup_printf ("%02u.%s", step + 1, sf_format_extension (options.format));
    g_autoptr (GFile) file = g_file_new_build_filename (arguments->model, name, NULL);

    g_auto (SfExportContext) context = { .cache = sf_cache_new () };

    if (!sf_export_document (sf_lesson_get_text (gallery, step, TRUE), &options, file, &context,
                             error))
      return FALSE;
    printf ("%s\t%s\n", name, _ (sf_lesson_get_key (gallery, step, "title")));
  }
  return TRUE;
}
