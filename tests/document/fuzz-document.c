/* A libFuzzer target for the reader and the compiler. build-aux/fuzz builds and runs it. */
#include "document/document.h"
#include "document/edit.h"
#include "document/text.h"
#include "lang/lang.h"

int LLVMFuzzerTestOneInput (const guint8 *data, size_t size);

static void
evaluate (const SfFormulas *formulas)
{
  if (!formulas || sf_graph_size (formulas->graph) > 20000)
    return;

  g_autoptr (SfProgram) program = sf_program_new_derivative (formulas, 1, 2);
  g_autofree double *values = g_new0 (double, program->n_inputs + program->n_outputs + 1);

  sf_fill (values, 0.5, program->n_inputs);
  sf_program_run (program, 1, values, values + program->n_inputs);
}

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  static gboolean is_ready;
  g_autoptr (GError) error = NULL;

  if (!is_ready) {
    sf_init ();
    sf_settings_declare_stepper ("density");
    sf_settings_declare_stepper ("ensemble");
    is_ready = TRUE;
  }

  g_autofree char *text = sf_text_decode ((const char *) data, size, NULL);
  g_autoptr (SfDocument) document = text ? sf_document_new (text, NULL, &error) : NULL;
  g_autofree char *edited = text ? sf_edit_set_value (text, "a", 2) : NULL;

  g_assert_true (!text || (document != NULL) != (error != NULL));
  g_assert_true (!edited || g_utf8_validate (edited, -1, NULL));
  g_assert_true (!error || g_utf8_validate (error->message, -1, NULL));
  if (document) {
    evaluate (document->model->field);
    evaluate (document->model->lifting);
    evaluate (document->model->restriction);
  }
  return 0;
}
