/* The arrowheads, the marks at equal times and the periods of a portrait's trajectories. */
#include "render/render.h"
#include "support.h"

#include <gsl/gsl_sf_ellint.h>

#define PAGE 400

#define VAN_DER_POL "par mu=1\nx'=y\ny'=mu*(1-x^2)*y-x\ninit x=0.5\n"
#define ROESSLER "par c=6\nx'=-y-z\ny'=x+0.1*y\nz'=0.1+z*(x-c)\ninit x=1,y=1\n@ total=500\n"

static guint
count_periods (const SfResult *result)
{
  guint count = 0;

  for (guint k = 0; k < result->figure->series->len; k++)
    count += g_str_equal (((SfSeries *) result->figure->series->pdata[k])->name, "period");
  return count;
}

/* Each digit after the last space of the text is right, and there are so many at least. */
static void
assert_digits_stand (const char *text, double expected, long least)
{
  const char *number = strrchr (text, ' ') + 1;
  char *end;
  double value = g_ascii_strtod (number, &end);

  g_assert_cmpint (end - number - 1, >=, least);
  assert_close (value, expected, 0.6 * pow (10, (double) (strchr (number, '.') + 1 - end)));
}

static void
test_periods (void)
{
  /* Those of van der Pol and Rössler are from SciPy's DOP853 at a tolerance of 1e-12 or less. */
  const struct {
    const char *model, *options;
    double period;
  } cases[] = {
    { "x'=y\ny'=-9*x\ninit x=1\n", "", 2 * G_PI / 3 },
    { "x'=y\ny'=-sin(x)\ninit x=3\n", "", 4 * gsl_sf_ellint_Kcomp (sin (1.5), GSL_PREC_DOUBLE) },
    { "x'=x*(1-x^2-y^2)-2*y\ny'=y*(1-x^2-y^2)+2*x\nz'=-z\nn'=x^2\ninit x=0.1,z=1\n", "", G_PI },
    { "x'=2-x\ny'=x-y\nglobal 1 x-1 {x=0}\n", "", G_LN2 },
    { VAN_DER_POL, "", 6.663286859323 },
    { VAN_DER_POL, "mu=10 time=3", 19.078369566939 },
    { ROESSLER, "", 12.063057676932 },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (SfResult) drawn = test_draw ("portrait", cases[i].model, cases[i].options);
    g_autoptr (SfResult) printed = test_run ("portrait", cases[i].model, cases[i].options);

    g_test_message ("Case %zu", i);
    g_assert_cmpuint (count_periods (drawn), ==, 1);
    assert_digits_stand (test_series (drawn, "period")->text, cases[i].period, 5);
    assert_digits_stand (test_messages (printed), cases[i].period, 6);
  }
}

static void
test_no_period (void)
{
  static const char *const models[] = {
    "x'=y\ny'=-x-1e-7*y\ninit x=1\n",
    "x'=y\ny'=-x+1e-7*y\ninit x=1\n",
    "x'=y\ny'=-x-0.5*y\ninit x=1\n@ total=200\n",
    "x'=y\ny'=-x-0.01*y^3\ninit x=1\n",
    "x'=y\ny'=-x\nu'=v\nv'=-2*u\ninit x=1,u=1\n@ xp=x,yp=u\n",
    "x'=y\ny'=-x\nu'=v\nv'=-1.000001*u\ninit x=1,u=1\n@ xp=x,yp=u\n",
    "x'=10*(y-x)\ny'=x*(28-z)-y\nz'=x*y-8*z/3\ninit x=1\n",
    "x'=y\ny'=-x-y+cos(t)\n",
  };

  for (gsize i = 0; i < G_N_ELEMENTS (models); i++) {
    g_autoptr (SfResult) result = test_draw ("portrait", models[i], "");

    g_test_message ("Case %zu", i);
    g_assert_cmpuint (count_periods (result), ==, 0);
  }
}

static void
test_one_label_for_each_orbit (void)
{
  g_autoptr (SfResult) cycle = test_draw ("portrait", VAN_DER_POL, "starts=3,0;-1,1");
  g_autoptr (SfResult) centre = test_draw ("portrait", "x'=y\ny'=-x\ninit x=1\n", "starts=0.5,0");
  g_autoptr (SfResult) hidden = test_draw ("portrait", VAN_DER_POL, "hide=periods,times");

  g_assert_cmpuint (count_periods (cycle), ==, 1);
  g_assert_cmpuint (count_periods (centre), ==, 2);
  g_assert_cmpuint (count_periods (hidden), ==, 0);
  g_assert_null (test_series (hidden, "times"));
}

static double
read_interval (const SfSeries *marks)
{
  return g_ascii_strtod (strrchr (marks->label, ' '), NULL);
}

static void
test_equal_times (void)
{
  g_autoptr (SfResult) decay = test_draw ("portrait", "x'=-x\ny'=-3*y\ninit x=1,y=1\n", "");
  g_autoptr (SfResult) circle = test_draw ("portrait", "x'=-y\ny'=x\ninit x=1\n", "time=100");
  const SfSeries *marks = test_series (decay, "times"), *round = test_series (circle, "times");

  for (guint k = 0; k < 20; k++)
    assert_close (-log (test_point (decay, "times", k).x), k * read_interval (marks), 1e-3);

  /* Later laps add none between those of the first. */
  assert_close (round->points->len, 2 * G_PI / read_interval (round), 1.5);
  for (guint k = 0; k < round->points->len; k++)
    assert_close (sf_series_at (round, k).y, sin (k * read_interval (round)), 2e-3);
}

/* The pixels that are clearly blue, as SfPoint. */
static GArray *
find_blue_ink (const SfFigure *figure, SfFrame *frame)
{
  cairo_surface_t *image = cairo_image_surface_create (CAIRO_FORMAT_RGB24, PAGE, PAGE);
  cairo_t *cr = cairo_create (image);
  SfLook look = { .width = PAGE, .height = PAGE, .font_size = 13, .cursor = NAN };
  GArray *ink = g_array_new (FALSE, FALSE, sizeof (SfPoint));

  g_assert_true (sf_render (cr, figure, &look, frame, NULL));
  cairo_destroy (cr);
  cairo_surface_flush (image);
  for (gssize y = 0; y < PAGE; y++)
    for (gssize x = 0; x < PAGE; x++) {
      guint32 pixel;

      memcpy (&pixel,
              cairo_image_surface_get_data (image) + y * cairo_image_surface_get_stride (image) +
                  x * 4,
              4);
      if ((pixel & 0xff) > (pixel >> 16 & 0xff) + 60)
        g_array_append_vals (ink, &(SfPoint){ (double) x + 0.5, (double) y + 0.5 }, 1);
    }
  cairo_surface_destroy (image);
  return ink;
}

static SfFigure *
new_logarithmic_figure (void)
{
  SfFigure *figure = sf_figure_new ("x", "y");

  figure->x.logarithmic = figure->y.logarithmic = TRUE;
  figure->x.range = figure->y.range = (SfRange){ 0.01, 100 };
  return figure;
}

/* A head is widest at its back, so its ink far from the line lies behind that near it. */
static void
test_arrowheads (void)
{
  for (int sign = -1; sign <= 1; sign += 2) {
    g_autoptr (SfFigure) figure = new_logarithmic_figure ();
    SfSeries *line =
        sf_figure_add (figure, SF_SERIES_LINE, SF_STYLE (BLUE, 1, SOLID, NONE), "line", NULL);
    double sums[2] = { 0 }, counts[2] = { 0 };
    SfFrame frame;

    line->has_arrowheads = TRUE;
    sf_series_add (line, pow (5, -sign), 1);
    sf_series_add (line, pow (5, sign), 1);

    g_autoptr (GArray) ink = find_blue_ink (figure, &frame);

    for (guint k = 0; k < ink->len; k++) {
      SfPoint pixel = g_array_index (ink, SfPoint, k);
      double distance = fabs (pixel.y - sf_frame_to_page (&frame, (SfPoint){ 1, 1 }).y);

      sums[distance > 2.2] += distance > 1.2 ? pixel.x : 0;
      counts[distance > 2.2] += distance > 1.2;
    }
    g_assert_cmpfloat (sign * (sums[0] / counts[0] - sums[1] / counts[1]), >, 0.5);
  }
}

/* x′ = x and y′ = y cross decades equally fast, wherever they are. */
static void
test_logarithmic_arrows (void)
{
  g_autoptr (SfFigure) figure = new_logarithmic_figure ();
  SfSeries *field =
      sf_figure_add (figure, SF_SERIES_ARROWS, SF_STYLE (BLUE, 1, SOLID, NONE), "field", NULL);
  SfRange across = { INFINITY, -INFINITY }, up = across;
  SfFrame frame;

  sf_series_add (field, 10, 0.1);
  sf_series_add (field, 10, 0.1);

  g_autoptr (GArray) ink = find_blue_ink (figure, &frame);
  SfPoint middle = sf_frame_to_page (&frame, (SfPoint){ 10, 0.1 });
  double slope = 0;

  for (guint k = 0; k < ink->len; k++) {
    SfPoint pixel = g_array_index (ink, SfPoint, k);

    across = sf_range_include (across, pixel.x);
    up = sf_range_include (up, pixel.y);
    slope += (pixel.x - middle.x) * (middle.y - pixel.y);
  }
  g_assert_cmpfloat (slope, >, 0);
  assert_close (up.high - up.low, across.high - across.low, 2);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/trajectories/periods-show-digits-that-stand", test_periods);
  g_test_add_func ("/trajectories/spirals-tori-and-chaos-have-no-period", test_no_period);
  g_test_add_func ("/trajectories/each-orbit-has-one-label", test_one_label_for_each_orbit);
  g_test_add_func ("/trajectories/marks-stand-at-equal-times", test_equal_times);
  g_test_add_func ("/trajectories/arrowheads-point-onward", test_arrowheads);
  g_test_add_func ("/trajectories/arrows-follow-logarithmic-axes", test_logarithmic_arrows);
  return g_test_run ();
}
