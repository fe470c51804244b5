#include "app/widgets/dialogs.h"

/* A window owns its file chooser under the first key, and that its Callback under the second. */
#define CHOOSER "sf-chooser"
#define CALLBACK "sf-callback"

typedef struct {
  SfFileFunc func;
  gpointer data;
} Callback;

static GFile *last_folder;

void
sf_show_toast (gpointer widget, const char *message)
{
  gtk_widget_activate_action (widget, "win.tell", "s", message);
}

void
sf_show_waiting (gpointer widget, const char *message, const char *action)
{
  gtk_widget_activate_action (widget, "win.wait", "(ss)", message, action);
}

void
sf_show_error (GtkWindow *parent, const char *heading, const GError *error)
{
  GtkWidget *dialog = adw_message_dialog_new (parent, heading, error->message);

  adw_message_dialog_add_response (ADW_MESSAGE_DIALOG (dialog), "close", _ ("_Close"));
  gtk_window_present (GTK_WINDOW (dialog));
}

static void
on_response (GtkNativeDialog *dialog, int response, GObject *parent)
{
  const Callback *callback = g_object_get_data (G_OBJECT (dialog), CALLBACK);
  g_autoptr (GObject) owned_dialog G_GNUC_UNUSED = g_object_steal_data (parent, CHOOSER);
  g_autoptr (GFile) file = NULL;

  if (response == GTK_RESPONSE_ACCEPT)
    file = gtk_file_chooser_get_file (GTK_FILE_CHOOSER (dialog));
  if (file) {
    g_clear_object (&last_folder);
    last_folder = g_file_get_parent (file);
  }
  callback->func (callback->data, file);
}

gboolean
sf_choose_file (GtkWindow *parent, const char *title, const char *name, const char *kind,
                const char *const *patterns, SfFileFunc chosen, gpointer data)
{
  if (g_object_get_data (G_OBJECT (parent), CHOOSER))
    return FALSE;

  GtkFileChooserNative *dialog = gtk_file_chooser_native_new (
      title, parent, name ? GTK_FILE_CHOOSER_ACTION_SAVE : GTK_FILE_CHOOSER_ACTION_OPEN, NULL,
      NULL);
  g_autoptr (GtkFileFilter) filter = gtk_file_filter_new ();

  gtk_file_filter_set_name (filter, kind);
  for (; *patterns; patterns++)
    gtk_file_filter_add_suffix (filter, *patterns);
  gtk_file_chooser_add_filter (GTK_FILE_CHOOSER (dialog), filter);
  if (last_folder)
    gtk_file_chooser_set_current_folder (GTK_FILE_CHOOSER (dialog), last_folder, NULL);
  if (name)
    gtk_file_chooser_set_current_name (GTK_FILE_CHOOSER (dialog), name);
  g_object_set_data_full (
      G_OBJECT (dialog), CALLBACK,
      g_memdup2 (&(Callback){ .func = chosen, .data = data }, sizeof (Callback)), g_free);
  g_object_set_data_full (G_OBJECT (parent), CHOOSER, dialog, g_object_unref);
  g_signal_connect_object (dialog, "response", G_CALLBACK (on_response), parent, 0);
  gtk_native_dialog_set_modal (GTK_NATIVE_DIALOG (dialog), TRUE);
  gtk_native_dialog_show (GTK_NATIVE_DIALOG (dialog));
  return TRUE;
}
