#include "app/widgets/saved-state.h"

#include "base/base.h"

#define MOST_RECENT 8

/* `folder` is relative to the program. */
static GSettingsSchema *
find_schema_in (const char *folder)
{
  g_autofree char *path = sf_path_beside_program (folder);
  GSettingsSchemaSource *source =
      path ? g_settings_schema_source_new_from_directory (path, NULL, FALSE, NULL) : NULL;

  if (!source)
    return NULL;

  GSettingsSchema *schema = g_settings_schema_source_lookup (source, SF_APP_ID, TRUE);

  g_settings_schema_source_unref (source);
  return schema;
}

/* In the build folder, under the program's own prefix, or else where the system keeps them. */
static GSettingsSchema *
find_schema (void)
{
  GSettingsSchema *schema = find_schema_in ("../data");

  if (!schema)
    schema = find_schema_in ("../share/glib-2.0/schemas");
  if (!schema && g_settings_schema_source_get_default ())
    schema =
        g_settings_schema_source_lookup (g_settings_schema_source_get_default (), SF_APP_ID, TRUE);
  return schema;
}

static GSettings *
get_settings (void)
{
  static GSettings *settings;

  if (!settings) {
    g_autoptr (GSettingsSchema) schema = find_schema ();

    if (schema)
      settings = g_settings_new_full (schema, NULL, NULL);
  }
  return settings;
}

static void
list_recent (GMenu *menu)
{
  g_auto (GStrv) uris = g_settings_get_strv (get_settings (), "recent-files");

  g_menu_remove_all (menu);
  for (guint i = 0; uris[i]; i++) {
    g_autoptr (GFile) file = g_file_new_for_uri (uris[i]);
    g_autofree char *path = g_file_get_parse_name (file);
    g_autoptr (GString) label = g_string_new (strrchr (path, '/') ? strrchr (path, '/') + 1 : path);

    g_string_replace (label, "_", "__", 0);

    g_autoptr (GMenuItem) item = g_menu_item_new (label->str, NULL);

    g_menu_item_set_action_and_target (item, "win.open-uri", "s", uris[i]);
    g_menu_append_item (menu, item);
  }
  if (!uris[0])
    g_menu_append (menu, _ ("No Recent Files"), "win.none");
}

static void
maximize_again (GdkSurface *surface, GParamSpec *property, GtkWindow *window)
{
  g_signal_handlers_disconnect_by_func (surface, maximize_again, window);
  gtk_window_maximize (window);
}

/* On X11, GTK 4.8 loses a request to maximise that was made before the window was on the screen. */
static void
maximize_once_mapped (GtkWindow *window)
{
  g_signal_connect_object (gtk_native_get_surface (GTK_NATIVE (window)), "notify::mapped",
                           G_CALLBACK (maximize_again), window, 0);
}

void
sf_saved_state_bind (GtkWindow *window, GtkPaned *paned, GMenu *menu)
{
  GSettings *settings = get_settings ();
  g_autoptr (GMenuModel) section =
      g_menu_model_get_item_link (G_MENU_MODEL (menu), 0, G_MENU_LINK_SECTION);
  g_autoptr (GMenu) recent = g_menu_new ();
  const GSettingsBindFlags flags =
      G_SETTINGS_BIND_SET | G_SETTINGS_BIND_GET | G_SETTINGS_BIND_GET_NO_CHANGES;

  if (!settings)
    return;
  g_settings_bind (settings, "window-width", window, "default-width", flags);
  g_settings_bind (settings, "window-height", window, "default-height", flags);
  g_settings_bind (settings, "is-maximized", window, "maximized", flags);
  if (gtk_window_is_maximized (window))
    g_signal_connect_after (window, "realize", G_CALLBACK (maximize_once_mapped), NULL);
  g_settings_bind (settings, "sidebar-width", paned, "position", flags);
  g_menu_insert_submenu (G_MENU (section), 2, _ ("Open _Recent"), G_MENU_MODEL (recent));
  g_signal_connect_object (settings, "changed::recent-files", G_CALLBACK (list_recent), recent,
                           G_CONNECT_SWAPPED);
  list_recent (recent);
}

void
sf_saved_state_add_recent (GFile *file)
{
  if (!get_settings ())
    return;

  g_auto (GStrv) before = g_settings_get_strv (get_settings (), "recent-files");
  g_autofree char *uri = g_file_get_uri (file);
  const char *uris[MOST_RECENT + 1] = { uri };

  for (guint i = 0, count = 1; before[i] && count < MOST_RECENT; i++)
    if (!g_str_equal (before[i], uri))
      uris[count++] = before[i];
  g_settings_set_strv (get_settings (), "recent-files", uris);
}

char *
sf_saved_state_get_last_document (void)
{
  return get_settings () ? g_settings_get_string (get_settings (), "last-document") : g_strdup ("");
}

void
sf_saved_state_set_last_document (const char *place)
{
  g_autofree char *before = sf_saved_state_get_last_document ();

  if (get_settings () && !g_str_equal (place, before))
    g_settings_set_string (get_settings (), "last-document", place);
}

GVariant *
sf_saved_state_get_export (void)
{
  return get_settings () ? g_settings_get_value (get_settings (), "export") : NULL;
}

void
sf_saved_state_set_export (GVariant *choices)
{
  if (get_settings ())
    g_settings_set_value (get_settings (), "export", choices);
}

gboolean
sf_saved_state_is_first_start (void)
{
  GSettings *settings = get_settings ();

  if (!settings || g_settings_get_boolean (settings, "has-started"))
    return FALSE;

  /* Where it cannot be noted, every start would be the first. */
  return g_settings_set_boolean (settings, "has-started", TRUE);
}
