#include "app/application.h"

#include "app/widgets/accessibility.h"
#include "app/widgets/saved-state.h"
#include "app/window/window.h"

#include <epoxy/gl.h>
#include <gtksourceview/gtksource.h>
#include <malloc.h>

struct _SfApplication {
  AdwApplication parent_instance;
};

G_DEFINE_FINAL_TYPE (SfApplication, sf_application, ADW_TYPE_APPLICATION)

SfApplication *
sf_application_new (GApplicationFlags flags)
{
  return g_object_new (SF_TYPE_APPLICATION, "application-id", SF_APP_ID, "flags",
                       flags | G_APPLICATION_HANDLES_OPEN, NULL);
}

static void
about (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  adw_show_about_window (
      gtk_application_get_active_window (self), "application-name", "Slowflow", "application-icon",
      SF_APP_ID, "version", SF_VERSION, "license-type", GTK_LICENSE_GPL_3_0, "comments",
      _ ("Equation-free analysis with healing time.\n\nThe method is that of J. Sieber, C. "
         "Marschler and J. Starke, “Convergence of equation-free methods in the case of finite "
         "time scale separation with application to deterministic and stochastic systems”."),
      NULL);
}

static void
quit (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  g_autoptr (GList) windows = g_list_copy (gtk_application_get_windows (self));

  for (GList *link = windows; link; link = link->next)
    gtk_window_close (link->data);
}

static SfWindow *
present_window (GApplication *application)
{
  GtkWindow *active = gtk_application_get_active_window (GTK_APPLICATION (application));
  SfWindow *window =
      SF_IS_WINDOW (active) ? SF_WINDOW (active) : sf_window_new (GTK_APPLICATION (application));

  gtk_window_present (GTK_WINDOW (window));
  if (!SF_IS_WINDOW (active))
    sf_drafts_offer_to_restore (sf_window_get_drafts (window));
  return window;
}

static void
sf_application_activate (GApplication *application)
{
  gboolean is_start = !gtk_application_get_windows (GTK_APPLICATION (application));
  g_autofree char *last_document = sf_saved_state_get_last_document ();
  SfWindow *window = present_window (application);

  if (is_start)
    sf_opener_open_last (sf_window_get_opener (window), last_document);
  if (sf_saved_state_is_first_start ())
    sf_window_offer_lesson (window);
}

static void
sf_application_open (GApplication *application, GFile **files, int n_files, const char *hint)
{
  SfWindow *window = present_window (application);

  for (int i = 0; i < n_files; i++)
    sf_opener_open (sf_window_get_opener (window), files[i]);
}

/* Where OpenGL is only emulated, GTK draws a window several times faster without it. */
static void
avoid_emulated_gl (void)
{
  g_autoptr (GdkGLContext) context =
      g_getenv ("GSK_RENDERER") ? NULL
                                : gdk_display_create_gl_context (gdk_display_get_default (), NULL);

  if (!context || !gdk_gl_context_realize (context, NULL))
    return;
  gdk_gl_context_make_current (context);

  const char *renderer = (const char *) glGetString (GL_RENDERER);

  if (renderer && (strstr (renderer, "llvmpipe") || strstr (renderer, "softpipe")))
    g_setenv ("GSK_RENDERER", "cairo", FALSE);
  gdk_gl_context_clear_current ();
}

/* Without this, a hinted glyph may reach beyond its bounds and be cut off there, so that an equals
 * sign becomes a minus. */
static void
hint_font_metrics (void)
{
  g_object_set (gtk_settings_get_default (), "gtk-hint-font-metrics", TRUE, NULL);
}

/* Left alone, glibc raises these limits to the largest block freed so far, and then each thread's
 * arena holds on to several times what is in use. */
static void
return_freed_memory (void)
{
#ifdef __GLIBC__
  mallopt (M_MMAP_THRESHOLD, 6 << 20);
  mallopt (M_TRIM_THRESHOLD, 12 << 20);
  mallopt (M_ARENA_MAX, 3);
#endif
}

static void
sf_application_startup (GApplication *application)
{
  static const GActionEntry actions[] = { { .name = "about", .activate = about },
                                          { .name = "quit", .activate = quit } };
  static const char *const shortcuts[][4] = {
    { "app.quit", "<Control>q" },           { "window.close", "<Control>w" },
    { "win.open", "<Control>o" },           { "win.save", "<Control>s" },
    { "win.save-as", "<Control><Shift>s" }, { "win.export", "<Control>e" },
    { "win.undo", "<Control>z" },           { "win.redo", "<Control><Shift>z", "<Control>y" },
    { "win.new::ode", "<Control>n" },       { "win.present", "F5" },
    { "win.table", "<Control>t" },          { "win.reset", "<Control>r" },
    { "win.play", "<Control>p" },           { "win.choose", "<Control>k" },
  };

  return_freed_memory ();
  G_APPLICATION_CLASS (sf_application_parent_class)->startup (application);
  sf_accessibility_init ();
  avoid_emulated_gl ();
  hint_font_metrics ();
  gtk_source_init ();
  gtk_window_set_default_icon_name (SF_APP_ID);
  g_action_map_add_action_entries (G_ACTION_MAP (application), actions, G_N_ELEMENTS (actions),
                                   application);
  for (gsize i = 0; i < G_N_ELEMENTS (shortcuts); i++)
    gtk_application_set_accels_for_action (GTK_APPLICATION (application), shortcuts[i][0],
                                           &shortcuts[i][1]);
}

static int
sf_application_handle_local_options (GApplication *application, GVariantDict *options)
{
  if (!g_variant_dict_contains (options, "version"))
    return -1;
  g_print ("slowflow %s\n", SF_VERSION);
  return 0;
}

static void
sf_application_class_init (SfApplicationClass *klass)
{
  GApplicationClass *application_class = G_APPLICATION_CLASS (klass);

  application_class->activate = sf_application_activate;
  application_class->open = sf_application_open;
  application_class->startup = sf_application_startup;
  application_class->handle_local_options = sf_application_handle_local_options;
}

static void
sf_application_init (SfApplication *self)
{
  g_application_add_main_option (G_APPLICATION (self), "version", 0, G_OPTION_FLAG_NONE,
                                 G_OPTION_ARG_NONE, _ ("Show the version"), NULL);
  g_application_set_option_context_parameter_string (G_APPLICATION (self), _ ("[FILE…]"));
}
