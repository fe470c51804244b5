#include "app/editor/fix-buttons.h"

#include "app/widgets/widgets.h"
#include "document/edit.h"

/* Under this key a button keeps the number of its fix. */
#define INDEX "sf-fix"

struct _SfFixButtons {
  GtkWidget parent_instance;
  SfSession *session;
  GError *problem;
  char *labels; /* that the buttons were made for */
};

G_DEFINE_FINAL_TYPE (SfFixButtons, sf_fix_buttons, GTK_TYPE_WIDGET)

static guint applied_signal;

static void
on_clicked (SfFixButtons *self, GObject *button)
{
  /* The places of a fix are those of the text that was checked. */
  if (!self->problem || !sf_session_is_checked (self->session))
    return;

  const SfFix *fix =
      sf_error_get_fix (self->problem, GPOINTER_TO_UINT (g_object_get_data (button, INDEX)));
  g_autofree char *text =
      sf_edit_apply_fix (sf_session_get_text (self->session), self->problem, fix);

  if (!text)
    return;
  sf_session_type_text (self->session, text, NULL);
  g_signal_emit (self, applied_signal, 0);
}

/* Empty if it cannot be applied. */
static char *
make_label (const SfFixButtons *self, const SfFix *fix)
{
  g_autofree char *text =
      sf_edit_apply_fix (sf_session_get_text (self->session), self->problem, fix);

  if (!text && fix->kind != SF_FIX_LIFTING)
    return g_strdup ("");

  /* Translators: a button; %s is a name or a formula that replaces a mistaken one. */
  return fix->label ? g_strdup (fix->label) : g_strdup_printf (_ ("Write %s"), fix->text);
}

static void
add_button (SfFixButtons *self, guint index, const char *label)
{
  GtkWidget *button = gtk_button_new_with_label (label);

  g_object_set (gtk_button_get_child (GTK_BUTTON (button)), "wrap", TRUE, "wrap-mode",
                PANGO_WRAP_WORD_CHAR, "lines", 3, "ellipsize", PANGO_ELLIPSIZE_END, NULL);
  gtk_widget_set_halign (button, GTK_ALIGN_START);
  g_object_set_data (G_OBJECT (button), INDEX, GUINT_TO_POINTER (index));
  if (sf_error_get_fix (self->problem, index)->kind == SF_FIX_LIFTING)
    gtk_actionable_set_action_name (GTK_ACTIONABLE (button), "win.propose");
  else
    g_signal_connect_swapped (button, "clicked", G_CALLBACK (on_clicked), self);
  gtk_widget_set_parent (button, GTK_WIDGET (self));
}

void
sf_fix_buttons_show (SfFixButtons *self, SfSession *session, const GError *problem)
{
  g_autoptr (GPtrArray) labels = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GString) all = g_string_new (NULL);

  g_set_object (&self->session, session);
  g_clear_error (&self->problem);
  self->problem = problem ? g_error_copy (problem) : NULL;
  for (const SfFix *fix; problem && (fix = sf_error_get_fix (problem, labels->len));) {
    char *label = make_label (self, fix);

    g_ptr_array_add (labels, label);
    g_string_append_printf (all, "%s\n", label);
  }

  /* A button that stays keeps the focus. */
  if (g_strcmp0 (all->str, self->labels) == 0)
    return;
  g_free (self->labels);
  self->labels = g_strdup (all->str);
  sf_widget_unparent_children (GTK_WIDGET (self));
  for (guint k = 0; k < labels->len; k++)
    if (*(char *) labels->pdata[k])
      add_button (self, k, labels->pdata[k]);
  gtk_widget_set_visible (GTK_WIDGET (self),
                          gtk_widget_get_first_child (GTK_WIDGET (self)) != NULL);
}

static void
sf_fix_buttons_dispose (GObject *object)
{
  SfFixButtons *self = SF_FIX_BUTTONS (object);

  sf_widget_unparent_children (GTK_WIDGET (self));
  g_clear_object (&self->session);
  g_clear_error (&self->problem);
  g_clear_pointer (&self->labels, g_free);
  G_OBJECT_CLASS (sf_fix_buttons_parent_class)->dispose (object);
}

static void
sf_fix_buttons_class_init (SfFixButtonsClass *klass)
{
  G_OBJECT_CLASS (klass)->dispose = sf_fix_buttons_dispose;
  applied_signal = g_signal_new ("applied", SF_TYPE_FIX_BUTTONS, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);
  gtk_widget_class_set_css_name (GTK_WIDGET_CLASS (klass), "fixes");
  gtk_widget_class_set_layout_manager_type (GTK_WIDGET_CLASS (klass), GTK_TYPE_BOX_LAYOUT);
}

static void
sf_fix_buttons_init (SfFixButtons *self)
{
  g_object_set (gtk_widget_get_layout_manager (GTK_WIDGET (self)), "orientation",
                GTK_ORIENTATION_VERTICAL, "spacing", 4, NULL);
  gtk_widget_set_visible (GTK_WIDGET (self), FALSE);
}
