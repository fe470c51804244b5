#include "app/simulator/new-simulator.h"

#include "app/widgets/dialogs.h"
#include "document/catalogue.h"
#include "document/edit.h"
#include "document/text.h"

#define OPENER "sf-opener"
#define ENDING ".slowflow"

/* One word for a command, and with its hyphen no name of a module that Python could import in
 * place of its own. */
static char *
name_program (GFile *file)
{
  g_autofree char *base = g_file_get_basename (file);
  g_autofree char *stem = g_filename_display_name (base);
  GString *name = g_string_new (NULL);

  stem[strlen (stem) - strlen (ENDING)] = '\0';
  for (const char *p = stem; *p; p = g_utf8_next_char (p))
    if (g_unichar_isalnum (g_utf8_get_char (p)))
      g_string_append_unichar (name, g_utf8_get_char (p));
    else
      g_string_append_c (name, *p == '-' && p > stem ? '-' : '_');
  return g_string_free (g_string_append (name, name->len ? "-simulator.py" : "my-simulator.py"),
                        FALSE);
}

/* Fails with G_IO_ERROR_EXISTS rather than replace a file. */
static gboolean
write_new_file (GFile *file, const char *text, GError **error)
{
  g_autoptr (GFileOutputStream) stream = g_file_create (file, G_FILE_CREATE_NONE, NULL, error);

  return stream &&
         g_output_stream_write_all (G_OUTPUT_STREAM (stream), text, strlen (text), NULL, NULL,
                                    error) &&
         g_output_stream_close (G_OUTPUT_STREAM (stream), NULL, error);
}

static GFile *
write_files (GFile *chosen, GError **error)
{
  g_autoptr (GFile) folder = g_file_get_parent (chosen);
  g_autofree char *base = g_file_get_basename (chosen), *longer = g_strconcat (base, ENDING, NULL);
  gboolean is_confirmed = g_str_has_suffix (base, ENDING);
  g_autoptr (GFile) file = is_confirmed ? g_object_ref (chosen) : g_file_get_child (folder, longer);
  g_autofree char *name = name_program (file), *command = g_strconcat ("python3 ", name, NULL);
  g_autoptr (GFile) program = g_file_get_child (folder, name);
  g_autofree char *code = sf_resource_text ("templates/simulator.py");
  g_autofree char *template = sf_resource_text ("templates/simulator.slowflow");
  g_autofree char *text = sf_edit_set_entry (template, SF_SECTION_SIMULATOR, "start", command);

  /* The file chooser has asked only about the very name that was chosen. */
  if (!(is_confirmed ? sf_file_replace (file, text, strlen (text), error)
                     : write_new_file (file, text, error)))
    return NULL;
  if (!g_file_query_exists (program, NULL) && !write_new_file (program, code, error))
    return NULL;
  return g_steal_pointer (&file);
}

static void
write_in_thread (GTask *task, gpointer window, gpointer chosen, GCancellable *cancellable)
{
  GError *error = NULL;
  GFile *file = write_files (chosen, &error);

  if (file)
    g_task_return_pointer (task, file, g_object_unref);
  else
    g_task_return_error (task, error);
}

static void
on_written (GObject *window, GAsyncResult *result, gpointer data)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GFile) file = g_task_propagate_pointer (G_TASK (result), &error);

  if (!gtk_widget_get_visible (GTK_WIDGET (window)))
    return;
  if (file)
    sf_opener_open (g_object_get_data (window, OPENER), file);
  else
    sf_show_error (GTK_WINDOW (window), _ ("The File Could Not Be Written"), error);
}

void
sf_new_simulator_create (GtkApplicationWindow *window, GFile *file)
{
  if (!file)
    return;

  g_autoptr (GTask) task = g_task_new (window, NULL, on_written, NULL);

  g_task_set_task_data (task, g_object_ref (file), g_object_unref);
  g_task_run_in_thread (task, write_in_thread);
}

static void
choose_place (GSimpleAction *action, GVariant *parameter, gpointer window)
{
  sf_choose_file (window, _ ("Save the New Simulator"), "model" ENDING, _ ("Slowflow documents"),
                  (const char *[]){ "slowflow", NULL }, (SfFileFunc) sf_new_simulator_create,
                  window);
}

void
sf_new_simulator_bind (GtkApplicationWindow *window, SfOpener *opener)
{
  static const GActionEntry action = { .name = "new-simulator", .activate = choose_place };

  g_object_set_data (G_OBJECT (window), OPENER, opener);
  g_action_map_add_action_entries (G_ACTION_MAP (window), &action, 1, window);
}
