#include "app/lessons/lesson-menu.h"

#include "document/catalogue.h"

static void
start_lesson (GSimpleAction *action, GVariant *index, gpointer bar)
{
  sf_lesson_bar_load_lesson (bar, (guint) g_variant_get_int32 (index));
}

static void
start_gallery (GSimpleAction *action, GVariant *step, gpointer bar)
{
  sf_lesson_bar_load_gallery (bar, (guint) g_variant_get_int32 (step));
}

/* Lists the titles that stand in a built-in lesson, from the one at `first` on, without compiling
 * its models. */
static void
add_titles (GMenu *menu, const char *name, guint first, const char *action)
{
  g_autofree char *path = g_strdup_printf ("lessons/%s.lesson", name);
  g_autofree char *text = sf_resource_text (path);
  g_auto (GStrv) parts = g_regex_split_simple ("^title *= *(.*)$", text, G_REGEX_MULTILINE, 0);

  for (guint i = 1 + 2 * first; i < g_strv_length (parts); i += 2) {
    int index = g_menu_model_get_n_items (G_MENU_MODEL (menu));
    g_autofree char *label = g_strdup_printf ("%d. %s", index + 1, _ (parts[i]));
    g_autofree char *detailed = g_strdup_printf ("%s(%d)", action, index);

    g_menu_append (menu, label, detailed);
  }
}

void
sf_lesson_menu_bind (GActionMap *window, SfLessonBar *bar, GMenu *menu)
{
  static const GActionEntry actions[] = {
    { .name = "lesson", .activate = start_lesson, .parameter_type = "i" },
    { .name = "gallery", .activate = start_gallery, .parameter_type = "i" }
  };
  g_autoptr (GMenuModel) section =
      g_menu_model_get_item_link (G_MENU_MODEL (menu), 2, G_MENU_LINK_SECTION);
  g_autoptr (GMenu) lessons = g_menu_new ();
  g_autoptr (GMenu) figures = g_menu_new ();
  g_auto (GStrv) names = sf_lesson_list ();

  g_action_map_add_action_entries (window, actions, G_N_ELEMENTS (actions), bar);
  for (guint i = 0; names[i]; i++)
    add_titles (lessons, names[i], 0, "win.lesson");
  add_titles (figures, "gallery", 1, "win.gallery");
  g_menu_prepend_submenu (G_MENU (section), _ ("_Gallery"), G_MENU_MODEL (figures));
  g_menu_prepend_submenu (G_MENU (section), _ ("L_essons"), G_MENU_MODEL (lessons));
}
