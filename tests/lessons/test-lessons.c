/* Every step of every lesson, with its claims. */
#include "command.h"
#include "lessons/lesson.h"
#include "lessons/numbers.h"

static void
test_lesson (gconstpointer name)
{
  g_autoptr (SfLesson) lesson = sf_lesson_get (name);
  g_autoptr (SfCache) cache = sf_cache_new ();

#ifdef __SANITIZE_ADDRESS__
  if (g_str_equal (name, "traffic")) {
    g_test_skip ("It takes minutes with a sanitizer.");
    return;
  }
#endif
  g_assert_nonnull (lesson);
  g_assert_cmpuint (sf_lesson_count_steps (lesson), >, 0);
  for (guint step = 0; step < sf_lesson_count_steps (lesson); step++) {
    g_autoptr (GError) error = NULL;
    g_autoptr (SfDocument) document = test_document (sf_lesson_get_text (lesson, step, TRUE), "");
    g_autoptr (GHashTable) numbers = sf_lesson_compute (lesson, step, document, cache, NULL);
    g_autofree char *answer = sf_lesson_typeset (lesson, step, "answer", numbers);
    g_auto (GStrv) studies = g_strsplit (document->settings.show, ",", -1);

    sf_lesson_check (lesson, step, numbers, &error);
    g_assert_no_error (error);
    g_assert_cmpstr (sf_lesson_get_key (lesson, step, "claims"), !=, "");
    g_assert_null (strstr (answer, "…"));
    g_assert_nonnull (studies[0]);
    for (guint i = 0; studies[i]; i++) {
      g_autoptr (SfResult) result =
          sf_study_run (sf_study_find (studies[i], NULL),
                        &(SfRequest){ document, document->settings, cache, .wants_figure = TRUE });

      g_assert_no_error (result->error);
      g_assert_nonnull (result->figure);
    }
  }
}

static void
test_own_lessons (void)
{
  g_auto (Command) frozen = run_command ("slowflow-cli lesson '%s/format-1.lesson'", SAMPLES);

  g_assert_cmpint (frozen.status, ==, 0);
  assert_contains (frozen.out, "At −0.006448.");
  write_scratch ("false.lesson", "[lesson]\n"
                                 "title=T\n"
                                 "[a]\n"
                                 "model=hopf\n"
                                 "number-r=summary value d_tr\n"
                                 "claims=r > 5\n");
  write_scratch ("bad.lesson", "[lesson]\n"
                               "title=T\n"
                               "[a]\n"
                               "model=hopf\n"
                               "set=tskp=1\n");

  g_auto (Command) wrong = run_command ("slowflow-cli lesson false.lesson");
  g_auto (Command) bad = run_command ("slowflow-cli lesson bad.lesson");

  g_assert_cmpint (wrong.status, ==, 1);
  assert_contains (wrong.err, "“r > 5” does not hold");
  g_assert_cmpint (bad.status, ==, 2);
  assert_contains (bad.err, "[a] There is no setting");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);

  g_auto (GStrv) names = sf_lesson_list ();

  g_assert_nonnull (names[0]);
  for (guint i = 0; names[i]; i++) {
    g_autofree char *path = g_strconcat ("/lessons/", names[i], NULL);

    g_test_add_data_func (path, names[i], test_lesson);
  }
  g_test_add_func ("/lessons/a-teachers-own-are-read-and-checked", test_own_lessons);
  return g_test_run ();
}
