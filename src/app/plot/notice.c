#include "app/plot/notice.h"

#include "app/jobs/loader.h"
#include "app/widgets/accessibility.h"
#include "app/widgets/widgets.h"

/* Edits that follow each other within this time are one movement, such as the drag of a slider. */
#define MOVEMENT_PAUSE_MS 800

/* A proposal is tried once its warning has stood for this long, so that a drag starts none. */
#define PROPOSAL_DELAY_MS 200

struct _SfNotice {
  GtkWidget parent_instance;
  GtkWidget *line, *remedy;
  GtkImage *icon;
  GtkLabel *headline, *remedy_label, *details;
  GtkToggleButton *unfold;

  SfSession *session;
  gboolean is_blocking;
  char *text;
  SfRemedy offer;

  guint pause_timeout; /* runs from the last edit on */
  gboolean is_moving;

  guint proposal_timeout;
  GCancellable *proposal;
  char *proposal_text;   /* the document for which one was last tried */
  gboolean has_proposal; /* the outcome of the last try that ended */
};

G_DEFINE_FINAL_TYPE (SfNotice, sf_notice, GTK_TYPE_WIDGET)

/* A line that has appeared during a movement keeps its room until that ends. */
static void
update_visibility (SfNotice *self)
{
  GtkWidget *widget = GTK_WIDGET (self);
  gboolean has_text = *self->text != '\0';
  gboolean keeps_room = self->is_moving && !self->is_blocking && gtk_widget_get_visible (widget);

  gtk_widget_set_opacity (widget, has_text ? 1 : 0);
  gtk_widget_set_sensitive (widget, has_text);
  gtk_widget_set_visible (widget, has_text || keeps_room);
}

static gboolean
on_pause (gpointer data)
{
  SfNotice *self = data;

  self->pause_timeout = 0;
  self->is_moving = FALSE;
  update_visibility (self);
  return G_SOURCE_REMOVE;
}

static void
on_edited (SfNotice *self)
{
  self->is_moving = self->pause_timeout != 0;
  g_clear_handle_id (&self->pause_timeout, g_source_remove);
  self->pause_timeout = g_timeout_add (MOVEMENT_PAUSE_MS, on_pause, self);
}

static char *
name_remedy (const SfRemedy *remedy)
{
  if (remedy->kind == SF_REMEDY_PROPOSAL)
    return g_markup_escape_text (_ ("Propose a Lifting"), -1);

  const SfSettingKey *key = sf_setting_find (remedy->key);
  const char *name = key->symbol ? key->symbol : key->name;

  if (key->offset == G_STRUCT_OFFSET (SfSettings, tskip))
    name = "<i>t</i><sub>skip</sub>";

  /* Translators: the name of a setting, and its new value. */
  return g_strdup_printf (_ ("Set %s = %s"), name, remedy->value.text);
}

static void
show_remedy (SfNotice *self)
{
  gboolean is_offered = self->offer.kind == SF_REMEDY_SETTING ||
                        (self->offer.kind == SF_REMEDY_PROPOSAL && self->has_proposal);

  gtk_widget_set_visible (self->remedy, is_offered);
  if (!is_offered)
    return;

  g_autofree char *name = name_remedy (&self->offer);

  sf_label_set_short_markup (self->remedy_label, name);
  sf_accessibility_set_name (self->remedy, gtk_label_get_text (self->remedy_label));
}

static void
apply_remedy (SfNotice *self)
{
  if (self->offer.kind == SF_REMEDY_PROPOSAL)
    gtk_widget_activate_action (GTK_WIDGET (self), "win.propose", NULL);
  else if (self->offer.kind == SF_REMEDY_SETTING)
    sf_session_set_setting (self->session, self->offer.key, self->offer.value.text, NULL);
}

static void
toggle_details (SfNotice *self)
{
  if (gtk_widget_get_visible (GTK_WIDGET (self->unfold)))
    gtk_toggle_button_set_active (self->unfold, !gtk_toggle_button_get_active (self->unfold));
}

static void
on_proposal_tried (GObject *source, GAsyncResult *result, gpointer data)
{
  SfNotice *self = SF_NOTICE (source);
  g_autoptr (GError) error = NULL;
  g_autoptr (SfLoaded) loaded = sf_load_finish (result, &error);

  if (sf_error_is_cancelled (error) || !self->proposal)
    return;
  self->has_proposal = loaded && loaded->text && !g_str_equal (loaded->text, self->proposal_text);
  g_clear_object (&self->proposal);
  show_remedy (self);
}

static gboolean
try_proposal (gpointer data)
{
  SfNotice *self = data;

  self->proposal_timeout = 0;
  self->proposal = g_cancellable_new ();
  sf_load_proposal_async (self, self->proposal_text, self->proposal, on_proposal_tried, NULL);
  return G_SOURCE_REMOVE;
}

static void
forget_proposal (SfNotice *self)
{
  g_clear_handle_id (&self->proposal_timeout, g_source_remove);
  g_cancellable_cancel (self->proposal);
  g_clear_object (&self->proposal);
  g_clear_pointer (&self->proposal_text, g_free);
}

/* Many models have no lifting that heals, so one is offered only when it has been found. */
static void
set_offer (SfNotice *self, SfRemedy remedy)
{
  const char *text = sf_session_get_text (self->session);

  self->offer = remedy;
  if (remedy.kind != SF_REMEDY_PROPOSAL) {
    forget_proposal (self);
    self->has_proposal = FALSE;
  } else if (g_strcmp0 (text, self->proposal_text) != 0) {
    forget_proposal (self);
    self->has_proposal = self->has_proposal && self->is_moving;
    self->proposal_text = g_strdup (text);
    self->proposal_timeout = g_timeout_add (PROPOSAL_DELAY_MS, try_proposal, self);
  }
  show_remedy (self);
}

static void
set_class (gpointer widget, const char *name, gboolean is_set)
{
  if (is_set)
    gtk_widget_add_css_class (widget, name);
  else
    gtk_widget_remove_css_class (widget, name);
}

static void
show_warning (SfNotice *self, const SfWarning *first, const char *details)
{
  const char *headline = first->concern.headline;
  gboolean is_remark = first->concern.rank == SF_RANK_REMARK;
  g_autofree char *tooltip = g_markup_escape_text (first->text, -1);

  /* In place of a figure, a text that has no headline is written out. */
  gboolean is_whole = self->is_blocking && !headline && g_str_equal (details, first->text);

  gtk_image_set_from_icon_name (self->icon, is_remark ? "dialog-information-symbolic"
                                                      : "dialog-warning-symbolic");
  set_class (self, "remark", is_remark);
  set_class (self->headline, "short", headline != NULL);
  sf_label_update (self->headline, headline ? headline : first->text);
  sf_label_update (self->details, details);
  sf_widget_update_tooltip (GTK_WIDGET (self->headline), self->is_blocking ? NULL : tooltip);
  gtk_widget_set_visible (GTK_WIDGET (self->unfold), !is_whole);
  if (is_whole)
    gtk_toggle_button_set_active (self->unfold, FALSE);
}

/* SfWarning, with borrowed texts. An error that is not the result's own comes first, and unless it
 * only stopped the study, the result is not what it is about. */
static GArray *
list_warnings (const GError *error, const SfResult *result)
{
  GArray *warnings = g_array_new (FALSE, FALSE, sizeof (SfWarning));
  gboolean is_stopped = sf_error_is_cancelled (error);
  gboolean is_listed = !error || (result && sf_result_find_warning (result, error->message));

  if (!is_listed) {
    SfWarning warning = { is_stopped ? SF_CONCERN (REMARK, _ ("Stopped before the end"))
                                     : SF_CONCERN (CAUSE, NULL),
                          error->message };

    g_array_append_val (warnings, warning);
  }
  if (result && (is_listed || is_stopped))
    g_array_append_vals (warnings, result->warnings->data, result->warnings->len);
  return warnings;
}

void
sf_notice_show (SfNotice *self, const GError *error, const SfResult *result)
{
  g_autoptr (GArray) warnings = list_warnings (error, result);
  g_autoptr (GString) details = g_string_new (NULL);
  const SfWarning *first = warnings->len > 0 ? &g_array_index (warnings, SfWarning, 0) : NULL;

  for (guint i = 0; i < warnings->len; i++)
    g_string_append_printf (details, "%s%s", i > 0 ? "\n\n" : "",
                            g_array_index (warnings, SfWarning, i).text);
  g_free (self->text);
  self->text = g_strdup (details->str);
  if (first)
    show_warning (self, first, details->str);
  set_offer (self, first ? first->concern.remedy : (SfRemedy){ .kind = SF_REMEDY_NONE });
  update_visibility (self);
}

const char *
sf_notice_get_text (SfNotice *self)
{
  return self->text;
}

/* The parts of the line then stand one above the other, in the middle of the panel. */
static void
arrange_as_page (SfNotice *self)
{
  gtk_widget_set_valign (GTK_WIDGET (self), GTK_ALIGN_CENTER);
  gtk_orientable_set_orientation (GTK_ORIENTABLE (self->line), GTK_ORIENTATION_VERTICAL);
  g_object_set (self->headline, "ellipsize", PANGO_ELLIPSIZE_NONE, "wrap", TRUE, "wrap-mode",
                PANGO_WRAP_WORD_CHAR, "justify", GTK_JUSTIFY_CENTER, "xalign", 0.5, NULL);
  g_object_set (self->details, "justify", GTK_JUSTIFY_CENTER, "xalign", 0.5, NULL);
  gtk_button_set_label (GTK_BUTTON (self->unfold), _ ("Details"));
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->unfold), NULL);
  gtk_widget_add_css_class (self->remedy, "suggested-action");
}

GtkWidget *
sf_notice_new (SfSession *session, gboolean is_blocking)
{
  SfNotice *self = g_object_new (SF_TYPE_NOTICE, "name", is_blocking ? "failure" : "notice", NULL);

  self->session = g_object_ref (session);
  self->is_blocking = is_blocking;
  gtk_widget_add_css_class (GTK_WIDGET (self), is_blocking ? "blocking" : "notice");
  if (is_blocking)
    arrange_as_page (self);
  g_signal_connect_object (session, "edited", G_CALLBACK (on_edited), self, G_CONNECT_SWAPPED);
  return GTK_WIDGET (self);
}

static void
sf_notice_dispose (GObject *object)
{
  SfNotice *self = SF_NOTICE (object);

  forget_proposal (self);
  g_clear_handle_id (&self->pause_timeout, g_source_remove);
  g_clear_object (&self->session);
  g_clear_pointer (&self->text, g_free);
  sf_widget_unparent_children (GTK_WIDGET (self));
  G_OBJECT_CLASS (sf_notice_parent_class)->dispose (object);
}

static void
sf_notice_class_init (SfNoticeClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_notice_dispose;
  gtk_widget_class_set_css_name (widget_class, "notice");
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("notice"));
  gtk_widget_class_bind_template_child (widget_class, SfNotice, line);
  gtk_widget_class_bind_template_child (widget_class, SfNotice, icon);
  gtk_widget_class_bind_template_child (widget_class, SfNotice, headline);
  gtk_widget_class_bind_template_child (widget_class, SfNotice, remedy);
  gtk_widget_class_bind_template_child (widget_class, SfNotice, remedy_label);
  gtk_widget_class_bind_template_child (widget_class, SfNotice, unfold);
  gtk_widget_class_bind_template_child (widget_class, SfNotice, details);
  gtk_widget_class_bind_template_callback (widget_class, apply_remedy);
  gtk_widget_class_bind_template_callback (widget_class, toggle_details);
}

static void
sf_notice_init (SfNotice *self)
{
  self->text = g_strdup ("");
  gtk_widget_init_template (GTK_WIDGET (self));
}
