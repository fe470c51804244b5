#include "app/editor/sidebar.h"

#include "app/editor/controls.h"
#include "app/editor/editor.h"
#include "app/editor/source-view.h"
#include "app/equations/equation-list.h"
#include "app/widgets/accessibility.h"
#include "app/widgets/widgets.h"

struct _SfSidebar {
  GtkWidget parent_instance;
  GtkLabel *description, *warnings;
  GtkWidget *propose, *copy, *simulator_box;
  SfEditor *lifting, *restriction, *model, *simulator, *whole;
  SfEquationList *equation_list;
  GtkToggleButton *edit;
  GtkExpander *whole_expander, *warnings_expander;
  SfControls *controls;
  SfSession *session;
  SfSessionEquations *equations;
};

G_DEFINE_FINAL_TYPE (SfSidebar, sf_sidebar, GTK_TYPE_WIDGET)

static gboolean
focus_editor (gpointer editor)
{
  gtk_widget_grab_focus (editor);

  GtkWidget *focus =
      gtk_widget_get_root (editor) ? gtk_root_get_focus (gtk_widget_get_root (editor)) : NULL;

  if (SF_IS_SOURCE_VIEW (focus))
    sf_source_view_follow_cursor (SF_SOURCE_VIEW (focus));
  return G_SOURCE_REMOVE;
}

/* The widget that unfolds it takes the focus itself first. */
static void
focus_when_shown (SfEditor *editor)
{
  g_idle_add_full (G_PRIORITY_DEFAULT_IDLE, focus_editor, g_object_ref (editor), g_object_unref);
}

static gboolean
edit_model (SfSidebar *self)
{
  gtk_toggle_button_set_active (self->edit, TRUE);
  focus_when_shown (self->model);
  return TRUE;
}

static gboolean
edit_whole (SfSidebar *self)
{
  gtk_expander_set_expanded (self->whole_expander, TRUE);
  focus_when_shown (self->whole);
  return TRUE;
}

void
sf_sidebar_edit_model (SfSidebar *self)
{
  edit_model (self);
}

/* `line` is one of the document. */
static void
edit_line (SfSidebar *self, int line)
{
  SfSections sections;

  edit_model (self);
  sf_sections_split (&sections, sf_session_get_text (self->session), NULL);
  sf_editor_go_to_line (self->model, MAX (line - sections.of[SF_SECTION_MODEL].line, 0));
}

static void
copy_equations (SfSidebar *self)
{
  sf_equation_list_copy (self->equation_list);
}

SfSessionEquations *
sf_sidebar_get_equations (SfSidebar *self)
{
  return self->equations;
}

/* The editor that underlines them may be folded, or far below the sliders. */
static void
list_warnings (SfSidebar *self, const GPtrArray *warnings)
{
  guint count = warnings ? warnings->len : 0;

  gtk_widget_set_visible (GTK_WIDGET (self->warnings_expander), count > 0);
  if (count == 0)
    return;

  g_autofree char *title = g_strdup_printf (
      ngettext ("%u warning about the text", "%u warnings about the text", count), count);
  g_autoptr (GString) text = g_string_new (NULL);

  for (guint k = 0; k < count; k++) {
    const GError *warning = warnings->pdata[k];

    g_string_append (text, k > 0 ? "\n" : "");
    g_string_append_printf (text, _ ("Line %d: %s"), sf_error_get_span (warning).line,
                            warning->message);
  }
  if (g_strcmp0 (title, gtk_expander_get_label (self->warnings_expander)) != 0)
    gtk_expander_set_label (self->warnings_expander, title);
  sf_label_update (self->warnings, text->str);
}

/* A simulator has no equations to show, or to propose a lifting from. */
static void
show_simulator (SfSidebar *self)
{
  SfSections sections;

  sf_sections_split (&sections, sf_session_get_text (self->session), NULL);

  gboolean has_simulator = sections.of[SF_SECTION_SIMULATOR].start != NULL;

  gtk_widget_set_visible (self->simulator_box, has_simulator);
  gtk_widget_set_visible (self->propose, !has_simulator);
  gtk_widget_set_visible (self->copy, !has_simulator);
}

static void
on_checked (SfSidebar *self)
{
  const SfDocument *document = sf_session_get_document (self->session);

  sf_label_update (self->description,
                   document && *document->description ? _ (document->description) : "");
  gtk_widget_set_visible (GTK_WIDGET (self->description), document && *document->description);

  /* While a mistake is typed the list stays, or the editor below it would jump. */
  if (!sf_session_get_error (self->session) || !document)
    list_warnings (self, document ? document->warnings : NULL);

  show_simulator (self);

  gboolean lacks_lifting = document && !document->model->lifting;
  gboolean has_faulty_lifting =
      sf_editor_has_error (self->lifting) || sf_editor_has_error (self->restriction);
  gboolean needs_lifting =
      sf_session_get_error (self->session) ? has_faulty_lifting : lacks_lifting;

  gtk_widget_remove_css_class (self->propose, needs_lifting ? "flat" : "suggested-action");
  gtk_widget_add_css_class (self->propose, needs_lifting ? "suggested-action" : "flat");

  /* A mistake must not hide in a folded editor. */
  if (sf_editor_has_error (self->model) && !gtk_expander_get_expanded (self->whole_expander))
    gtk_toggle_button_set_active (self->edit, TRUE);
  else if (sf_editor_has_error (self->whole) && !has_faulty_lifting)
    gtk_expander_set_expanded (self->whole_expander, TRUE);
}

/* Another document starts with its lifting and its sliders in view. */
static void
on_switched (SfSidebar *self)
{
  gtk_toggle_button_set_active (self->edit, FALSE);
  sf_equation_list_fold (self->equation_list);
}

void
sf_sidebar_bind (SfSidebar *self, SfSession *session)
{
  self->session = g_object_ref (session);
  sf_editor_bind (self->lifting, session, SF_SECTION_LIFTING, _ ("Lifting"));
  sf_editor_bind (self->restriction, session, SF_SECTION_RESTRICTION, _ ("Restriction"));
  sf_editor_bind (self->model, session, SF_SECTION_MODEL, _ ("Model equations"));
  sf_editor_bind (self->simulator, session, SF_SECTION_SIMULATOR, _ ("Simulator"));
  sf_editor_bind (self->whole, session, SF_WHOLE_DOCUMENT, _ ("Whole document"));
  sf_controls_bind (self->controls, session, FALSE);
  self->equations = sf_session_equations_new (session);
  sf_equation_list_bind (self->equation_list, self->equations);
  g_signal_connect_object (session, "switched", G_CALLBACK (on_switched), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "checked", G_CALLBACK (on_checked), self, G_CONNECT_SWAPPED);
}

static void
sf_sidebar_dispose (GObject *object)
{
  g_clear_object (&SF_SIDEBAR (object)->session);
  g_clear_object (&SF_SIDEBAR (object)->equations);
  sf_widget_unparent_children (GTK_WIDGET (object));
  G_OBJECT_CLASS (sf_sidebar_parent_class)->dispose (object);
}

static void
sf_sidebar_class_init (SfSidebarClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_sidebar_dispose;
  g_type_ensure (SF_TYPE_CONTROLS);
  g_type_ensure (SF_TYPE_EDITOR);
  g_type_ensure (SF_TYPE_EQUATION_LIST);
  gtk_widget_class_set_layout_manager_type (widget_class, GTK_TYPE_BIN_LAYOUT);
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("sidebar"));
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, description);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, propose);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, copy);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, simulator);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, simulator_box);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, warnings);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, warnings_expander);

  gtk_widget_class_bind_template_child (widget_class, SfSidebar, lifting);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, restriction);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, model);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, whole);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, edit);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, equation_list);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, whole_expander);
  gtk_widget_class_bind_template_child (widget_class, SfSidebar, controls);
  gtk_widget_class_bind_template_callback (widget_class, copy_equations);
  gtk_widget_class_bind_template_callback (widget_class, edit_line);
  gtk_widget_class_bind_template_callback (widget_class, edit_model);
  gtk_widget_class_bind_template_callback (widget_class, edit_whole);
}

static void
sf_sidebar_init (SfSidebar *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  g_object_bind_property (self->edit, "active", self->model, "visible", G_BINDING_SYNC_CREATE);

  /* The heading lends the button its mnemonic, but “Model” is the name of the list of models. */
  gtk_accessible_reset_relation (GTK_ACCESSIBLE (self->edit), GTK_ACCESSIBLE_RELATION_LABELLED_BY);
  sf_accessibility_set_name (self->edit, _ ("Edit the model"));

  /* GTK 4.8 would let Tab into a folded editor, which is then in no window. */
  g_object_bind_property (self->whole_expander, "expanded", self->whole, "visible",
                          G_BINDING_SYNC_CREATE);
}
