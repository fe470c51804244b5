/* Exported figures: what they carry, and how other programs see them. */
#include "base/typeset.h"
#include "command.h"

#include <cairo.h>
#include <pango/pango.h>

static void
test_round_trip (void)
{
  assert_succeeds (
      "for kind in png svg; do slowflow-cli convergence davis-skodje --set gamma=3.25 --delta "
      "0.3 -o f.$kind && slowflow-cli convergence f.$kind > again.csv && "
      "slowflow-cli convergence davis-skodje --set gamma=3.25 --delta 0.3 | cmp - again.csv "
      "&& slowflow-cli convergence f.$kind -o g.$kind && cmp f.$kind g.$kind || exit 1; done");

  g_auto (Command) bare = run_command (
      "slowflow-cli portrait hopf --embed no -o bare.png && slowflow-cli check bare.png");

  g_assert_cmpint (bare.status, ==, 2);
  assert_contains (bare.err, "carries no document");
}

static cairo_surface_t *
load_picture (const char *name)
{
  g_autofree char *path = test_path (name);
  cairo_surface_t *surface = cairo_image_surface_create_from_png (path);

  g_assert_cmpint (cairo_surface_status (surface), ==, CAIRO_STATUS_SUCCESS);
  return surface;
}

static void
test_svg_agrees_with_png (void)
{
  assert_succeeds (
      "for kind in png svg; do slowflow-cli portrait,convergence michaelis-menten-rotated "
      "--width 8in --height 4in --dpi 150 --title 'a <b> & c' -o f.$kind || exit 1; done; "
      "xmllint --noout f.svg && ! grep -q '<image' f.svg && test $(wc -c < f.svg) -lt 500000 "
      "&& rsvg-convert -w 1200 -h 600 f.svg -o other.png");

  cairo_surface_t *ours = load_picture ("f.png"), *theirs = load_picture ("other.png");
  const guint8 *a = cairo_image_surface_get_data (ours), *b = cairo_image_surface_get_data (theirs);
  guint inked = 0, different = 0;

  g_assert_cmpint (cairo_image_surface_get_width (ours), ==, 1200);
  for (gsize i = 1; i < (gsize) 4 * 1200 * 600; i += 4) {
    inked += a[i] < 128;
    different += ABS (a[i] - b[i]) > 128;
  }
  g_assert_cmpuint (inked, >, 10000);
  g_assert_cmpuint (different, <, inked / 15);
  cairo_surface_destroy (ours);
  cairo_surface_destroy (theirs);
}

static void
test_frames (void)
{
  assert_succeeds ("slowflow-cli portrait michaelis-menten --frames 3 --dpi 50 -o film.png");
  assert_succeeds ("test -s film-001.png && test -s film-003.png && ! test -e film-004.png");
  assert_succeeds ("slowflow-cli show film-002.png | grep -q '^tskip = 30$'");
  assert_succeeds ("! cmp -s film-001.png film-003.png");
}

static void
test_zoom (void)
{
  assert_succeeds (
      "slowflow-cli convergence linear-gap -o whole.png && "
      "slowflow-cli convergence linear-gap --zoom 1:3,1e-4:1 -o part.png && ! cmp -s "
      "whole.png part.png && "
      "slowflow-cli convergence part.png -o again.png && cmp part.png again.png && "
      "slowflow-cli convergence part.png --embed no -o a.png && "
      "slowflow-cli convergence linear-gap --xrange 1:3 --yrange 1e-4:1 --embed no -o b.png "
      "&& cmp a.png b.png");
}

static void
test_words (void)
{
  assert_succeeds (
      "draw () { name=$1; shift; slowflow-cli convergence linear-gap --embed no --dpi 100 -o "
      "$name.png \"$@\"; }; "
      "draw a --xlabel '$\\delta$' && draw b --xlabel '$δ$' && draw c --xlabel δ && cmp a.png "
      "b.png && ! cmp -s b.png c.png && "
      "draw d --title 'a | b' && draw e --title a && ! cmp -s d.png e.png && "
      "draw f --ylabel 'a | b' && draw g --ylabel a && ! cmp -s f.png g.png && "
      "draw h --legend no && draw i --grid no && draw j && ! cmp -s h.png j.png && ! cmp -s "
      "i.png j.png");

  assert_succeeds (
      "draw () { slowflow-cli map,flow linear-gap --embed no --dpi 100 -o $1.png --ylabel "
      "\"$2\"; }; "
      "draw a 'p(a | b)' && draw b 'p(a | b) | ' && draw c 'p(a | b) | c' && cmp a.png b.png "
      "&& ! cmp -s a.png c.png");

  g_auto (Command) unknown =
      run_command ("slowflow-cli map linear-gap --title '$\\mathfrak x$' -o a.png");

  assert_contains (unknown.err, "printed as it stands");

  g_auto (Command) tight =
      run_command ("slowflow-cli portrait michaelis-menten --width 35mm --height 30mm -o a.png");
  g_auto (Command) roomy = run_command ("slowflow-cli portrait michaelis-menten -o a.png");

  g_auto (Command) shortened =
      run_command ("G_DEBUG=fatal-warnings slowflow-cli portrait,convergence michaelis-menten "
                   "--width 60mm --height 50mm -o a.png");

  g_assert_cmpint (shortened.status, ==, 0);
  assert_contains (tight.err, "A legend does not fit");
  g_assert_cmpstr (roomy.err, ==, "");
}

static void
test_mathematics (void)
{
  static const char *const cases[][2] = {
    { "$5 to $6 < a_b", "$5 to $6 &lt; a_b" },
    { "$t_skip$ and $t_{\\mathrm{skip}}$", "<i>t</i><sub>skip</sub> and <i>t</i><sub>skip</sub>" },
    { "$\\|\\Phi - \\Phi_*\\|$", "‖Φ − Φ<sub><big>*</big></sub>‖" },
    { "$\\dot x \\times 10^{-3}$", "<i>x\u0307</i> × 10<sup>−3</sup>" },
    { "$\\frac{a+1}{\\varepsilon}$", "(<i>a</i>+1)/<i>ε</i>" },
    { "$\\log y' = {slope}$", "log <i>y</i>′ = {slope}" },
    { "$x^$ $\\$", "<i>x</i><sup></sup> \\" },
  };
  static const char *const pieces[] = { "$", "\\", "{",      "}",     "_",        "^", "x", "δ",
                                        "<", "&",  "\\frac", "\\hat", "\\mathrm", " ", "-", "2" };
  g_autoptr (GRand) random = g_rand_new_with_seed (3);

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *markup = sf_markup_from_text (cases[i][0]);

    g_assert_cmpstr (markup, ==, cases[i][1]);
  }
  for (int trial = 0; trial < 2000; trial++) {
    g_autoptr (GString) text = g_string_new ("$");

    for (int k = 0; k < 20; k++)
      g_string_append (text, pieces[g_rand_int (random) % G_N_ELEMENTS (pieces)]);

    g_autofree char *markup = sf_markup_from_text (g_string_append_c (text, '$')->str);

    g_assert_true (pango_parse_markup (markup, -1, 0, NULL, NULL, NULL, NULL));
  }
}

static void
test_gallery (void)
{
#ifdef __SANITIZE_ADDRESS__
  g_test_skip ("It takes minutes with a sanitizer.");
#else
  assert_succeeds (
      "slowflow-cli gallery all -o .svg && test $(ls all | wc -l) = 12 && xmllint --noout "
      "all/*.svg && test $(wc -c < all/04.svg) -lt 500000");
#endif
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/figures/figure-to-document-to-figure", test_round_trip);
  g_test_add_func ("/figures/svg-is-valid-vector-and-like-the-png", test_svg_agrees_with_png);
  g_test_add_func ("/figures/frames-go-through-the-sweep", test_frames);
  g_test_add_func ("/figures/gallery-is-written", test_gallery);
  g_test_add_func ("/figures/zoom-is-drawn-and-carried", test_zoom);
  g_test_add_func ("/figures/labels-legend-and-grid-follow-their-options", test_words);
  g_test_add_func ("/figures/mathematics-is-set", test_mathematics);
  return g_test_run ();
}
