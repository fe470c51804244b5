/* The chooser of documents: its order, its pictures, its search, and closing. */
#include "app/window/chooser.h"
#include "app/window/document-card.h"
#include "command.h"
#include "document/catalogue.h"
#include "driver.h"

#define DECAY                                                                                      \
  "[slowflow]\ndescription = After Schrödinger.\n[model]\npar k=1\nx'=-k*x\ny'=x-5*y\ninit x=1\n"

static GtkWidget *
find_chooser (SfWindow *window)
{
  return driver_find (window, SF_TYPE_CHOOSER, NULL);
}

static GtkWidget *
open_chooser (SfWindow *window)
{
  driver_activate (window, "win.choose");
  g_assert_nonnull (find_chooser (window));
  return find_chooser (window);
}

/* The headings and the names of the cards, as they stand, between bars. */
static char *
read_chooser (SfWindow *window)
{
  GString *text = g_string_new ("|");
  GtkWidget *grid = driver_find (find_chooser (window), GTK_TYPE_GRID, NULL);

  for (GtkWidget *child = gtk_widget_get_first_child (grid); child;
       child = gtk_widget_get_next_sibling (child))
    g_string_append_printf (text, "%s|",
                            GTK_IS_LABEL (child) ? gtk_label_get_text (GTK_LABEL (child))
                                                 : gtk_widget_get_name (child));
  return g_string_free (text, FALSE);
}

static gpointer
find_in_card (SfWindow *window, const char *name, GType type, const char *part)
{
  GtkWidget *card = driver_find (find_chooser (window), SF_TYPE_DOCUMENT_CARD, name);

  g_assert_nonnull (card);
  return driver_find (card, type, part);
}

static GdkTexture *
get_picture (SfWindow *window, const char *name)
{
  return GDK_TEXTURE (
      gtk_picture_get_paintable (find_in_card (window, name, GTK_TYPE_PICTURE, NULL)));
}

/* The share of a picture's pixels that have the style's background, which is a grey. */
static double
measure_background (GdkTexture *texture, gboolean is_dark)
{
  gsize width = (gsize) gdk_texture_get_width (texture);
  gsize count = width * (gsize) gdk_texture_get_height (texture), matching = 0;
  g_autofree guint32 *pixels = g_new (guint32, count);

  gdk_texture_download (texture, (guchar *) pixels, width * sizeof (guint32));
  for (gsize i = 0; i < count; i++)
    matching += ((pixels[i] ^ (is_dark ? 0 : 0xffffff)) & 0xc0c0c0) == 0;
  return (double) matching / (double) count;
}

static const char *
get_shown_name (SfWindow *window)
{
  return sf_open_document_get_name (sf_document_list_get_shown (sf_window_get_documents (window)));
}

/* As a user would, which also works while the chooser is open. */
static void
close_window (SfWindow *window)
{
  gpointer session = sf_window_get_session (window);

  g_object_add_weak_pointer (session, &session);
  gtk_window_close (GTK_WINDOW (window));
  if (driver_find_dialog (ADW_TYPE_MESSAGE_DIALOG))
    driver_answer ("Save Changes?", "discard");
  wait_until (g_atomic_pointer_get (&session) == NULL);
}

static void
test_built_ins (void)
{
  SfWindow *window = driver_open ();
  g_auto (GStrv) names = sf_catalogue_list ();

  open_chooser (window);

  g_autofree char *listed = read_chooser (window);

  g_assert_true (g_str_has_prefix (listed, "|Kinetics and Test Systems|michaelis-menten-rotated|"));
  assert_contains (listed, "|robertson|Oscillators and Neurons|van-der-pol|");
  g_assert_cmpuint (g_strv_length (names), >=, 20);
  for (guint i = 0; names[i]; i++) {
    g_assert_nonnull (get_picture (window, names[i]));
    g_assert_null (find_in_card (window, names[i], GTK_TYPE_BUTTON, "close"));
  }
  g_signal_emit_by_name (find_in_card (window, "linear-gap", GTK_TYPE_BUTTON, NULL), "clicked");
  g_assert_cmpstr (get_shown_name (window), ==, "linear-gap");
  g_assert_null (find_chooser (window));
  close_window (window);
}

static void
test_own_documents_stand_first (void)
{
  SfWindow *window = driver_open ();

  driver_resize (window, 1024, 700);
  write_scratch ("decay.slowflow", DECAY);
  driver_open_file (window, "decay.slowflow");
  driver_enter (window, "k", "2");
  driver_choose_model (window, "linear-gap");
  driver_save_as (window, "copy.slowflow");
  driver_choose_model (window, "hopf");

  GtkWidget *chooser = open_chooser (window);
  g_autofree char *listed = read_chooser (window);
  GtkScrolledWindow *scroller = driver_find (chooser, GTK_TYPE_SCROLLED_WINDOW, NULL);

  g_assert_true (g_str_has_prefix (listed, "|Your Documents|copy|decay|Kinetics"));
  assert_contains (listed, "|davis-skodje|linear-gap|");
  g_assert_nonnull (find_in_card (window, "decay", GTK_TYPE_LABEL, "unsaved"));
  g_assert_null (find_in_card (window, "copy", GTK_TYPE_LABEL, "unsaved"));
  wait_until (gtk_widget_get_width (chooser) > 0);
  g_assert_cmpint (gtk_widget_get_width (chooser), <, 1024 - 40);
  g_assert_cmpint (gtk_widget_get_height (chooser), <, 700 - 60);
  g_assert_cmpfloat (gtk_adjustment_get_value (gtk_scrolled_window_get_vadjustment (scroller)), ==,
                     0);
  close_window (window);
}

static void
test_pictures_follow_the_style (void)
{
  SfWindow *window = driver_open ();

  write_scratch ("decay.slowflow", DECAY);
  driver_open_file (window, "decay.slowflow");
  driver_choose_model (window, "linear-gap");
  open_chooser (window);
  for (int is_dark = 1; is_dark >= 0; is_dark--) {
    adw_style_manager_set_color_scheme (adw_style_manager_get_default (),
                                        is_dark ? ADW_COLOR_SCHEME_FORCE_DARK
                                                : ADW_COLOR_SCHEME_DEFAULT);
    wait_until (get_picture (window, "decay") &&
                measure_background (get_picture (window, "decay"), is_dark) > 0.5);
    g_assert_cmpfloat (measure_background (get_picture (window, "decay"), is_dark), <, 0.999);
    g_assert_cmpfloat (measure_background (get_picture (window, "hopf"), is_dark), >, 0.5);
  }
  close_window (window);
}

static void
assert_finds (SfWindow *window, const char *query, const char *expected)
{
  gtk_editable_set_text (driver_find (find_chooser (window), GTK_TYPE_SEARCH_ENTRY, NULL), query);

  g_autofree char *listed = read_chooser (window);

  g_assert_cmpstr (listed, ==, expected);
  g_assert_cmpint (driver_find (find_chooser (window), ADW_TYPE_STATUS_PAGE, NULL) != NULL, ==,
                   g_str_equal (expected, "|"));
}

static void
test_search (void)
{
  SfWindow *window = driver_open ();

  write_scratch ("decay.slowflow", DECAY);
  driver_open_file (window, "decay.slowflow");
  open_chooser (window);
  assert_finds (window, "HINDMARSH", "|Oscillators and Neurons|burster|");
  assert_finds (window, "cars  sixty", "|Many Variables|traffic|");
  assert_finds (window, "schrodinger", "|Your Documents|decay|");
  assert_finds (window, "cars squid", "|");
  close_window (window);
}

static void
test_keys (void)
{
  SfWindow *window = driver_open ();

  driver_take_keyboard (window);
  driver_xdotool ("key ctrl+k");
  wait_until (find_chooser (window));

  /* An earlier model has the word in its description, but this one in its title. */
  driver_xdotool ("key l i n e a r Return");
  wait_until (g_str_equal (get_shown_name (window), "linear-gap"));
  driver_xdotool ("key ctrl+k");
  wait_until (find_chooser (window) && gtk_widget_get_width (find_chooser (window)) > 0);
  driver_xdotool ("key Down Right Down Return");
  wait_until (g_str_equal (get_shown_name (window), "fitzhugh-nagumo"));

  driver_xdotool ("key ctrl+n ctrl+k");
  wait_until (find_chooser (window));
  g_assert_cmpstr (get_shown_name (window), ==, "model");
  driver_xdotool ("key Down Delete");
  wait_until (!driver_find (window, SF_TYPE_DOCUMENT_CARD, "model"));
  g_assert_nonnull (find_chooser (window));
  driver_xdotool ("key Escape");
  wait_until (!find_chooser (window));
  close_window (window);
}

static void
click_close (SfWindow *window, const char *name)
{
  open_chooser (window);
  g_signal_emit_by_name (find_in_card (window, name, GTK_TYPE_BUTTON, "close"), "clicked");
}

static void
test_closing (void)
{
  SfWindow *window = driver_open ();
  SfDocumentList *documents = sf_window_get_documents (window);
  guint built_ins = sf_document_list_count (documents);
  g_autofree char *path = test_path ("saved.slowflow");

  for (const char *const *name = (const char *[]){ "saved.slowflow", "lost.slowflow", NULL }; *name;
       name++) {
    write_scratch (*name, DECAY);
    driver_open_file (window, *name);
    driver_enter (window, "k", "7");
  }
  click_close (window, "lost");
  driver_answer ("Save Changes?", "cancel");
  g_assert_cmpuint (sf_document_list_count (documents), ==, built_ins + 2);
  click_close (window, "lost");
  driver_answer ("Save Changes?", "discard");
  g_assert_cmpuint (sf_document_list_count (documents), ==, built_ins + 1);
  g_assert_cmpstr (get_shown_name (window), ==, "saved");

  driver_choose_model (window, "linear-gap");
  click_close (window, "saved");
  driver_answer ("Save Changes?", "save");
  wait_until (sf_document_list_count (documents) == built_ins);
  g_assert_cmpstr (get_shown_name (window), ==, "linear-gap");

  g_autofree char *saved = test_read (path);

  assert_contains (saved, "k=7");
  close_window (window);
}

int
main (int argc, char **argv)
{
  driver_init (&argc, &argv);
  g_test_add_func ("/chooser/built-in-models-have-groups-and-pictures", test_built_ins);
  g_test_add_func ("/chooser/own-documents-stand-first", test_own_documents_stand_first);
  g_test_add_func ("/chooser/pictures-follow-the-style", test_pictures_follow_the_style);
  g_test_add_func ("/chooser/searches-titles-and-descriptions", test_search);
  g_test_add_func ("/chooser/works-by-keys", test_keys);
  g_test_add_func ("/chooser/closing-asks-about-changes", test_closing);
  return g_test_run ();
}
