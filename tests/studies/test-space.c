/* Views in space, and of large states. */
#include "export/export.h"
#include "support.h"

static void
test_surface (void)
{
  g_autoptr (SfResult) result = test_draw ("space", "hopf", "eps=0.0001");
  int count = 0;

  for (int row = 0; row < test_count_rows (result); row++)
    if (g_str_equal (test_word (result, row, "series"), "manifold")) {
      assert_close (
          test_number (result, row, "z"),
          pow (test_number (result, row, "x"), 2) + pow (test_number (result, row, "y"), 2), 0.01);
      count++;
    }
  g_assert_cmpint (count, >, 400);
}

/* The variance of the cloud along its second axis, whose box is from −4 to 4. */
static double
measure_cloud (const char *model, const char *options)
{
  g_autoptr (SfResult) result = test_draw ("cloud", model, options);
  gsize size;
  const gint16 *points = g_bytes_get_data (result->figure->scene->cloud, &size);
  double sum = 0;

  g_assert_cmpuint (size, ==, sizeof (gint16) * 3 * 100000);
  for (gsize i = 0; i < 100000; i++)
    sum += pow (4.0 * points[3 * i + 1] / SF_CLOUD_WALL, 2);
  return sum / 100000;
}

static void
test_cloud (void)
{
  assert_close (measure_cloud ("[model]\n"
                               "x'=0\n"
                               "y'=-y\n",
                               "yrange=-4:4 time=4 tskip=1"),
                16.0 / 3 * exp (-2), 0.015);
  assert_close (measure_cloud ("[model]\n"
                               "wiener w\n"
                               "x'=0\n"
                               "y'=-y+w\n",
                               "yrange=-4:4 time=4 tskip=4 step=0.02"),
                0.5, 0.02);
}

/* Explicit steps would need ten million for each state. After the time 1, x = y = y(0)/e. */
static void
test_stiff_cloud (void)
{
  g_autoptr (SfResult) result = test_draw ("cloud", "[model]\nx'=-1e7*(x-y)\ny'=-y\n",
                                           "xrange=-4:4 yrange=-4:4 time=4 tskip=1");
  gsize size;
  const gint16 *points = g_bytes_get_data (result->figure->scene->cloud, &size);
  gsize count = size / (3 * sizeof *points);
  double highest = 0;

  g_assert_no_error (result->error);
  g_assert_cmpuint (count, >, 2000);
  for (gsize i = 0; i < count; i++) {
    assert_close (points[3 * i], points[3 * i + 1], 1e-3 * SF_CLOUD_WALL);
    highest = fmax (highest, points[3 * i + 1]);
  }
  assert_close (highest / SF_CLOUD_WALL, exp (-1), 0.005);
}

/* No state leaves, so an empty cloud would be wrong. */
static void
test_hopeless_cloud (void)
{
  g_autoptr (SfResult) result = test_draw ("cloud", "[model]\nx'=1e7*y\ny'=-1e7*x\n",
                                           "xrange=-4:4 yrange=-4:4 time=4 tskip=1");

  g_assert_error (result->error, SF_ERROR, SF_ERROR_TOO_MANY_STEPS);
}

static void
test_camera (void)
{
  g_autoptr (SfResult) plain = test_draw ("space", "hopf", "");
  g_autoptr (SfResult) turned = test_draw ("space", "hopf", "azimuth=100 elevation=-30");
  SfExport options = sf_export_default ();

  options.dpi = 72;

  g_autoptr (GBytes) first = sf_export (plain, &options, NULL);
  g_autoptr (GBytes) by_setting = sf_export (turned, &options, NULL);

  g_autoptr (GBytes) by_hand = sf_export_panes (
      &(SfPane){ .figure = plain->figure, .zoom.camera = { 100, -30, 1 } }, 1, &options, NULL);

  options.format = SF_FORMAT_SVG;

  g_autoptr (GBytes) svg = sf_export (plain, &options, NULL);

  g_assert_false (g_bytes_equal (first, by_hand));
  g_assert_true (g_bytes_equal (by_setting, by_hand));
  g_assert_nonnull (
      g_strstr_len (g_bytes_get_data (svg, NULL), (gssize) g_bytes_get_size (svg), "<path"));
  g_assert_null (
      g_strstr_len (g_bytes_get_data (svg, NULL), (gssize) g_bytes_get_size (svg), "<image"));
}

static void
test_large_states (void)
{
  const char *model = test_model ("two-arrays.slowflow");
  g_autoptr (SfResult) profile = test_draw ("profile", model, "tskip=1");
  g_autoptr (SfResult) course = test_draw ("space-time", model, "time=3 yaxis=v1");

  assert_close (test_point (profile, "healed_u", 9).y, 20 * exp (-1), 1e-6);
  g_assert_nonnull (profile->figure->below);
  assert_close (test_number (course, -1, "colour"), 3, 1e-9);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/space/surface-is-the-slow-manifold", test_surface);
  g_test_add_func ("/space/cloud-contracts-at-its-rate", test_cloud);
  g_test_add_func ("/space/stiff-model-has-a-cloud", test_stiff_cloud);
  g_test_add_func ("/space/fast-oscillation-has-no-cloud", test_hopeless_cloud);
  g_test_add_func ("/space/exports-follow-the-camera", test_camera);
  g_test_add_func ("/space/profile-and-space-time", test_large_states);
  return g_test_run ();
}
