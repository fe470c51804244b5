#include "app/plot/views.h"

#include "document/sections.h"
#include "studies/panels.h"
#include "studies/registry.h"

/* Under these keys, an open document keeps the studies that were shown when it was left, and what
 * its setting `show` was then. */
#define LEFT_STUDIES "sf-left-studies"
#define LEFT_SETTING "sf-left-setting"

static gboolean
are_same_studies (const GPtrArray *a, const GPtrArray *b)
{
  if (a->len != b->len)
    return FALSE;
  for (guint i = 0; i < a->len; i++)
    if (a->pdata[i] != b->pdata[i])
      return FALSE;
  return TRUE;
}

static void
update_page (GtkStack *stack, GtkWidget *page, const SfDocument *document)
{
  GtkStackPage *info = gtk_stack_get_page (stack, page);
  g_autoptr (GPtrArray) studies = sf_page_list_studies (gtk_stack_page_get_name (info), document);
  const GPtrArray *before = g_object_get_data (G_OBJECT (page), "studies");
  guint position = 0;

  if (before && are_same_studies (before, studies))
    return;
  g_object_set_data_full (G_OBJECT (page), "studies", g_ptr_array_ref (studies),
                          (GDestroyNotify) g_ptr_array_unref);
  for (GtkWidget *panel = gtk_widget_get_first_child (page); panel;
       panel = gtk_widget_get_next_sibling (panel), position++) {
    if (studies->len > 0)
      sf_panel_set_studies (SF_PANEL (panel), studies,
                            sf_page_choose_study (studies, MIN (position, studies->len - 1)));
    gtk_widget_set_visible (panel, position < studies->len);
  }
  gtk_stack_page_set_visible (info, studies->len > 0);
}

static void
show_all_panels (GtkStack *stack)
{
  for (GtkWidget *page = gtk_widget_get_first_child (GTK_WIDGET (stack)); page;
       page = gtk_widget_get_next_sibling (page)) {
    const GPtrArray *studies = g_object_get_data (G_OBJECT (page), "studies");

    gtk_widget_set_visible (
        gtk_widget_get_last_child (page),
        studies &&
            (studies->len > 1 || g_object_get_data (G_OBJECT (page), "has-study-of-other-page")));
  }
}

/* The second study may belong to another page. It stays on the first one's until the document asks
 * for others. */
static void
show_named (GtkStack *stack, const SfDocument *document, char *const *names)
{
  const SfStudy *first = names[0] ? sf_study_find (names[0], NULL) : NULL;
  const SfStudy *second = first && names[1] ? sf_study_find (names[1], NULL) : NULL;

  show_all_panels (stack);
  if (!first || !sf_views_show (stack, first, 0))
    return;

  GtkWidget *page = gtk_stack_get_visible_child (stack), *right = gtk_widget_get_last_child (page);
  gboolean has_second = second && sf_study_is_offered (second, document);

  /* A study that is named alone has the page to itself, until that is turned. */
  gtk_widget_set_visible (right, has_second);
  if (has_second)
    sf_panel_show_study (SF_PANEL (right), second);
  g_object_set_data (G_OBJECT (page), "has-study-of-other-page",
                     has_second && !g_str_equal (second->view, first->view) ? page : NULL);
}

static GStrv
list_shown (GtkStack *stack)
{
  g_autoptr (GPtrArray) panels = sf_views_get_panels (stack);
  GStrv names = g_new0 (char *, panels->len + 1);

  for (guint k = 0; k < panels->len; k++)
    names[k] = g_strdup (sf_panel_get_study (panels->pdata[k])->name);
  return names;
}

/* A built-in model that names none stays on the page that is open, where it can be compared with
 * the last. */
static GStrv
choose_studies (SfDocumentList *documents, const SfDocument *document, gboolean has_switched)
{
  SfOpenDocument *open_document = sf_document_list_get_shown (documents);
  GStrv left = g_object_get_data (G_OBJECT (open_document), LEFT_STUDIES);

  if (has_switched && left &&
      g_object_get_data (G_OBJECT (open_document), LEFT_SETTING) == document->settings.show)
    return g_strdupv (left);
  if (*document->settings.show ||
      (has_switched && !sf_document_list_get_group (documents, open_document)))
    return sf_panels_list (document);
  return g_new0 (char *, 1);
}

/* The one that was open may not suit the document any more. */
static gboolean
shows_a_page (GtkStack *stack)
{
  GtkWidget *page = gtk_stack_get_visible_child (stack);

  return page && gtk_stack_page_get_visible (gtk_stack_get_page (stack, page));
}

static void
on_checked (GtkStack *stack, SfSession *session)
{
  const SfDocument *document = sf_session_get_document (session);

  if (!document)
    return;

  SfOpenDocument *open_document = sf_session_get_open_document (session);
  const char *shown = g_object_get_data (G_OBJECT (stack), "shown");
  gboolean shows_others = document->settings.show != shown;

  for (GtkWidget *page = gtk_widget_get_first_child (GTK_WIDGET (stack)); page;
       page = gtk_widget_get_next_sibling (page)) {
    if (shows_others && g_object_steal_data (G_OBJECT (page), "has-study-of-other-page"))
      g_object_set_data (G_OBJECT (page), "studies", NULL);
    update_page (stack, page, document);
  }
  if (shows_others) {
    g_auto (GStrv) names =
        choose_studies (g_object_get_data (G_OBJECT (stack), "documents"), document, shown == NULL);

    show_named (stack, document, names);
  }
  if (!shows_a_page (stack)) {
    g_auto (GStrv) names = sf_panels_list (document);

    show_named (stack, document, names);
  }
  g_object_set_data (G_OBJECT (stack), "shown", (gpointer) document->settings.show);
  g_object_set_data_full (G_OBJECT (stack), "open-document", g_object_ref (open_document),
                          g_object_unref);
}

static void
on_switched (GtkStack *stack)
{
  g_autoptr (GObject) left = g_object_steal_data (G_OBJECT (stack), "open-document");
  gpointer setting = g_object_steal_data (G_OBJECT (stack), "shown");

  if (!left)
    return;
  g_object_set_data_full (left, LEFT_STUDIES, list_shown (stack), (GDestroyNotify) g_strfreev);
  g_object_set_data (left, LEFT_SETTING, setting);
}

void
sf_views_write_shown (GtkStack *stack, SfSession *session)
{
  const SfDocument *document = sf_session_get_document (session);
  g_auto (GStrv) names = list_shown (stack);
  g_autofree char *text = g_strdup (sf_session_get_text (session));

  if (!document || !names[0] || sf_session_get_error (session))
    return;
  sf_panels_write_shown (&text, document, (const char *const *) names);
  g_object_set_data (G_OBJECT (stack), "shown",
                     (gpointer) sf_sections_get_value (text, SF_SECTION_STUDY, "show"));
  sf_open_document_set_text (sf_session_get_open_document (session), text, NULL);
}

void
sf_views_bind (GtkStack *stack, SfDocumentList *documents)
{
  SfSession *session = sf_document_list_get_session (documents);

  g_object_set_data (G_OBJECT (stack), "documents", documents);
  for (const SfStudy *const *study = sf_studies; *study; study++) {
    if (!(*study)->view || gtk_stack_get_child_by_name (stack, (*study)->view))
      continue;

    GtkWidget *page = g_object_new (GTK_TYPE_BOX, "homogeneous", TRUE, NULL);

    for (int i = 0; i < SF_PANELS_PER_PAGE; i++)
      gtk_box_append (GTK_BOX (page), sf_panel_new (session));
    gtk_stack_add_titled (stack, page, (*study)->view, _ ((*study)->view));
  }
  g_signal_connect (stack, "notify::visible-child", G_CALLBACK (show_all_panels), NULL);
  g_signal_connect_object (session, "switched", G_CALLBACK (on_switched), stack, G_CONNECT_SWAPPED);
  g_signal_connect_object (session, "checked", G_CALLBACK (on_checked), stack, G_CONNECT_SWAPPED);
}

GPtrArray *
sf_views_get_panels (GtkStack *stack)
{
  GPtrArray *panels = g_ptr_array_new_with_free_func (g_object_unref);
  GtkWidget *page = gtk_stack_get_visible_child (stack);

  for (GtkWidget *panel = page ? gtk_widget_get_first_child (page) : NULL; panel;
       panel = gtk_widget_get_next_sibling (panel))
    if (gtk_widget_get_visible (panel) && sf_panel_get_study (SF_PANEL (panel)))
      g_ptr_array_add (panels, g_object_ref (panel));
  return panels;
}

gboolean
sf_views_show (GtkStack *stack, const SfStudy *study, guint position)
{
  g_return_val_if_fail (study != NULL && position < SF_PANELS_PER_PAGE, FALSE);

  GtkWidget *page = study->view ? gtk_stack_get_child_by_name (stack, study->view) : NULL;

  if (!page || !gtk_stack_page_get_visible (gtk_stack_get_page (stack, page)))
    return FALSE;
  gtk_stack_set_visible_child (stack, page);

  g_autoptr (GPtrArray) panels = sf_views_get_panels (stack);

  if (panels->len == 0 ||
      !g_ptr_array_find (g_object_get_data (G_OBJECT (page), "studies"), study, NULL))
    return FALSE;
  sf_panel_show_study (panels->pdata[MIN (position, panels->len - 1)], study);
  return TRUE;
}
