#include "app/editor/editor.h"

#include "app/editor/completion.h"
#include "app/editor/fix-buttons.h"
#include "app/editor/source-view.h"
#include "app/widgets/accessibility.h"
#include "app/widgets/widgets.h"
#include "document/edit.h"

struct _SfEditor {
  GtkWidget parent_instance;
  GtkTextView *view;
  GtkWidget *frame;
  GtkLabel *message;
  SfFixButtons *fixes;
  GtkTextBuffer *buffer;
  GtkTextTag *underlines[2]; /* for warnings and for errors */
  SfSession *session;
  SfSectionId section;

  /* The text when something else last changed it. Edits apply to this and not to the present text,
   * in which a heading that the user has just typed would cut the section short. */
  char *base;
  gboolean updating;
  double height; /* of the text */
};

G_DEFINE_FINAL_TYPE (SfEditor, sf_editor, GTK_TYPE_WIDGET)

static char *
get_text (SfEditor *self)
{
  GtkTextIter start, end;

  gtk_text_buffer_get_bounds (self->buffer, &start, &end);
  return gtk_text_buffer_get_text (self->buffer, &start, &end, TRUE);
}

/* Replaces only what differs, so that the caret and the scrolling stay. */
static void
replace_text (SfEditor *self, const char *old, const char *new)
{
  const char *a = old, *b = new, *a_end = old + strlen (old), *b_end = new + strlen (new);
  GtkTextIter start, end;

  while (*a && g_utf8_get_char (a) == g_utf8_get_char (b)) {
    a = g_utf8_next_char (a);
    b = g_utf8_next_char (b);
  }
  while (a_end > a && b_end > b &&
         g_utf8_get_char (g_utf8_prev_char (a_end)) == g_utf8_get_char (g_utf8_prev_char (b_end))) {
    a_end = g_utf8_prev_char (a_end);
    b_end = g_utf8_prev_char (b_end);
  }
  gtk_text_buffer_get_iter_at_offset (self->buffer, &start,
                                      (int) g_utf8_pointer_to_offset (old, a));
  gtk_text_buffer_get_iter_at_offset (self->buffer, &end,
                                      (int) g_utf8_pointer_to_offset (old, a_end));
  gtk_text_buffer_delete (self->buffer, &start, &end);
  gtk_text_buffer_insert (self->buffer, &start, b, (int) (b_end - b));
}

/* A section has no line ends after it, but the user may have just typed some. */
static gboolean
is_same_text (const SfEditor *self, const char *shown, const char *body)
{
  if (!g_str_has_prefix (shown, body))
    return FALSE;

  const char *rest = shown + strlen (body);

  if (self->section != SF_WHOLE_DOCUMENT)
    rest += strspn (rest, "\n");
  return *rest == '\0';
}

static void
on_edited (SfEditor *self)
{
  if (self->updating || !self->session || !gtk_widget_get_mapped (GTK_WIDGET (self)))
    return;
  g_free (self->base);
  self->base = g_strdup (sf_session_get_text (self->session));

  g_autofree char *shown = get_text (self);
  g_autofree char *body = self->section == SF_WHOLE_DOCUMENT
                              ? g_strdup (self->base)
                              : sf_edit_get_section (self->base, self->section);

  if (is_same_text (self, shown, body))
    return;
  self->updating = TRUE;
  replace_text (self, shown, body);
  self->updating = FALSE;
}

static void
on_typed (SfEditor *self)
{
  if (self->updating || !self->base)
    return;

  g_autofree char *body = get_text (self);
  g_autofree char *text = self->section == SF_WHOLE_DOCUMENT
                              ? g_strdup (body)
                              : sf_edit_set_section (self->base, self->section, body);

  self->updating = TRUE;
  sf_session_type_text (self->session, text, self);
  self->updating = FALSE;
}

/* The line of this editor, from 0, that a line of the document is; or −1. */
static int
find_line (SfEditor *self, int line)
{
  SfSections sections;

  if (self->section == SF_WHOLE_DOCUMENT)
    return MAX (line - 1, 0);
  sf_sections_split (&sections, sf_session_get_text (self->session), NULL);

  const SfSection *section = &sections.of[self->section];
  int last = section->line;

  for (const char *p = section->start; p && p + 1 < section->end; p++)
    last += *p == '\n';
  return section->start && line >= section->line && line <= last ? line - section->line : -1;
}

static gboolean
underline (SfEditor *self, const GError *problem, gboolean is_error)
{
  SfSpan span = sf_error_get_span (problem);
  int line = find_line (self, span.line);
  GtkTextIter start, end;

  if (line < 0)
    return FALSE;
  gtk_text_buffer_get_iter_at_line_offset (self->buffer, &start, line, MAX (span.column - 1, 0));
  gtk_text_buffer_get_iter_at_line_offset (self->buffer, &end, line,
                                           MAX (span.column - 1, 0) + MAX (span.length, 1));
  if (gtk_text_iter_equal (&start, &end))
    gtk_text_iter_backward_char (&start);
  gtk_text_buffer_apply_tag (self->buffer, self->underlines[is_error], &start, &end);
  return TRUE;
}

/* `problem` may be NULL. */
static void
show_message (SfEditor *self, const GError *problem, gboolean is_error)
{
  g_autofree char *text = NULL;

  if (problem) {
    text =
        g_strdup_printf (_ ("Line %d: %s"), find_line (self, sf_error_get_span (problem).line) + 1,
                         problem->message);
    sf_label_update (self->message, text);
    gtk_widget_set_css_classes (
        GTK_WIDGET (self->message),
        (const char *[]){ "caption", is_error ? "error" : "warning", NULL });
  }
  gtk_widget_set_visible (GTK_WIDGET (self->message), problem != NULL);
  sf_accessibility_set_description (self->view, text);
  sf_fix_buttons_show (self->fixes, self->session, problem);
}

/* Returns the first. */
static const GError *
underline_warnings (SfEditor *self, const GPtrArray *warnings)
{
  const GError *first = NULL;

  for (guint i = warnings->len; i-- > 0;)
    if (underline (self, warnings->pdata[i], FALSE))
      first = warnings->pdata[i];
  return first;
}

static void
on_checked (SfEditor *self)
{
  if (!self->session || !gtk_widget_get_mapped (GTK_WIDGET (self)) ||
      !sf_session_is_checked (self->session))
    return;

  const GError *error = sf_session_get_error (self->session);
  const SfDocument *document = sf_session_get_document (self->session);
  GtkTextIter start, end;

  gtk_text_buffer_get_bounds (self->buffer, &start, &end);
  if (gtk_widget_get_visible (GTK_WIDGET (self->message)))
    for (gsize k = 0; k < G_N_ELEMENTS (self->underlines); k++)
      gtk_text_buffer_remove_tag (self->buffer, self->underlines[k], &start, &end);
  if (error && underline (self, error, TRUE)) {
    gtk_widget_add_css_class (self->frame, "invalid");
    show_message (self, error, TRUE);
  } else {
    gtk_widget_remove_css_class (self->frame, "invalid");
    show_message (self, error ? NULL : underline_warnings (self, document->warnings), FALSE);
  }
  if (error)
    sf_source_view_follow_cursor (SF_SOURCE_VIEW (self->view));
}

void
sf_editor_go_to_line (SfEditor *self, int line)
{
  GtkTextBuffer *buffer = gtk_text_view_get_buffer (GTK_TEXT_VIEW (self->view));
  GtkTextIter place, cursor;

  gtk_text_buffer_get_iter_at_line (buffer, &place, line);
  cursor = place;
  while (!gtk_text_iter_ends_line (&place) && gtk_text_iter_get_char (&place) != '#') {
    gboolean is_space = g_unichar_isspace (gtk_text_iter_get_char (&place));

    gtk_text_iter_forward_char (&place);
    if (!is_space)
      cursor = place;
  }
  gtk_text_buffer_place_cursor (buffer, &cursor);
}

gboolean
sf_editor_has_error (SfEditor *self)
{
  const GError *error = sf_session_get_error (self->session);

  return error && find_line (self, sf_error_get_span (error).line) >= 0;
}

void
sf_editor_bind (SfEditor *self, SfSession *session, SfSectionId section,
                const char *accessible_name)
{
  g_return_if_fail (section <= SF_WHOLE_DOCUMENT);

  self->session = g_object_ref (session);
  self->section = section;
  gtk_widget_set_name (GTK_WIDGET (self),
                       section == SF_WHOLE_DOCUMENT ? "document" : sf_section_name (section));
  sf_accessibility_set_name (self->view, accessible_name);
  sf_completion_add (GTK_SOURCE_VIEW (self->view), session);
  gtk_source_view_set_show_line_numbers (GTK_SOURCE_VIEW (self->view),
                                         section == SF_WHOLE_DOCUMENT);
  g_signal_connect_object (session, "edited", G_CALLBACK (on_edited), self, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "checked", G_CALLBACK (on_checked), self, G_CONNECT_SWAPPED);
}

/* A folded editor does no work, and catches up when it is shown. */
static void
sf_editor_map (GtkWidget *widget)
{
  GTK_WIDGET_CLASS (sf_editor_parent_class)->map (widget);
  on_edited (SF_EDITOR (widget));
  on_checked (SF_EDITOR (widget));
}

static gboolean
resize (gpointer view)
{
  gtk_widget_queue_resize (view);
  return G_SOURCE_REMOVE;
}

/* A text view learns its height while it is laid out, which is too late for its frame. */
static void
on_height_changed (SfEditor *self)
{
  double height =
      gtk_adjustment_get_upper (gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (self->view)));

  if (height != self->height)
    g_idle_add_full (G_PRIORITY_HIGH_IDLE, resize, g_object_ref (self->view), g_object_unref);
  self->height = height;
}

static gboolean
sf_editor_grab_focus (GtkWidget *widget)
{
  return gtk_widget_grab_focus (GTK_WIDGET (SF_EDITOR (widget)->view));
}

/* Going backwards, GTK's own way ends by giving the editor itself the focus, which would hand it
 * back to the view. */
static gboolean
sf_editor_focus (GtkWidget *widget, GtkDirectionType direction)
{
  GtkWidget *frame = SF_EDITOR (widget)->frame;

  if (direction != GTK_DIR_TAB_BACKWARD)
    return GTK_WIDGET_CLASS (sf_editor_parent_class)->focus (widget, direction);
  return (gtk_widget_get_focus_child (widget) != frame &&
          gtk_widget_child_focus (GTK_WIDGET (SF_EDITOR (widget)->fixes), direction)) ||
         gtk_widget_child_focus (frame, direction);
}

static void
sf_editor_dispose (GObject *object)
{
  SfEditor *self = SF_EDITOR (object);

  g_clear_object (&self->session);
  g_clear_pointer (&self->base, g_free);
  sf_widget_unparent_children (GTK_WIDGET (self));
  G_OBJECT_CLASS (sf_editor_parent_class)->dispose (object);
}

static void
sf_editor_class_init (SfEditorClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);

  G_OBJECT_CLASS (klass)->dispose = sf_editor_dispose;
  widget_class->map = sf_editor_map;
  widget_class->focus = sf_editor_focus;
  widget_class->grab_focus = sf_editor_grab_focus;
  g_type_ensure (SF_TYPE_FIX_BUTTONS);
  g_type_ensure (SF_TYPE_SOURCE_VIEW);
  gtk_widget_class_set_css_name (widget_class, "editor");
  gtk_widget_class_set_template_from_resource (widget_class, SF_UI ("editor"));
  gtk_widget_class_bind_template_child (widget_class, SfEditor, view);
  gtk_widget_class_bind_template_child (widget_class, SfEditor, frame);
  gtk_widget_class_bind_template_child (widget_class, SfEditor, message);
  gtk_widget_class_bind_template_child (widget_class, SfEditor, fixes);
  gtk_widget_class_bind_template_callback (widget_class, sf_editor_grab_focus);
}

static void
sf_editor_init (SfEditor *self)
{
  static const GdkRGBA colours[] = { { 0.9f, 0.6f, 0, 1 }, { 0.88f, 0.11f, 0.14f, 1 } };

  gtk_widget_init_template (GTK_WIDGET (self));
  self->buffer = gtk_text_view_get_buffer (self->view);
  sf_source_view_set_footer (SF_SOURCE_VIEW (self->view), GTK_WIDGET (self->fixes));
  for (int k = 0; k < 2; k++) {
    GdkRGBA tint = { colours[k].red, colours[k].green, colours[k].blue, 0.18f };

    self->underlines[k] = gtk_text_buffer_create_tag (
        self->buffer, k ? "error" : "warning", "underline", PANGO_UNDERLINE_ERROR, "underline-rgba",
        &colours[k], "background-rgba", &tint, NULL);
  }
  g_signal_connect_object (gtk_scrollable_get_vadjustment (GTK_SCROLLABLE (self->view)),
                           "notify::upper", G_CALLBACK (on_height_changed), self,
                           G_CONNECT_SWAPPED);
  g_signal_connect_object (self->buffer, "changed", G_CALLBACK (on_typed), self, G_CONNECT_SWAPPED);
}
