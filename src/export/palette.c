#include "export/palette.h"

#define RGB_MASK 0xffffffu

typedef struct {
  guint32 colour;
  double weight;
  int distance; /* squared, to the nearest colour that is chosen */
} Candidate;

void
sf_palette_init (SfPalette *self)
{
  *self = (SfPalette){ .seen = g_hash_table_new (NULL, NULL) };
}

void
sf_palette_clear (SfPalette *self)
{
  g_clear_pointer (&self->seen, g_hash_table_unref);
}

/* Most of a figure is long runs of one colour. */
static gsize
measure_run (const guint32 *pixels, gsize count)
{
  gsize length = 1;

  while (length < count && pixels[length] == pixels[0])
    length++;
  return length;
}

void
sf_palette_count (SfPalette *self, const guint32 *pixels, gsize count)
{
  for (gsize i = 0, length; i < count; i += length) {
    gpointer key = GUINT_TO_POINTER (pixels[i] & RGB_MASK);

    length = measure_run (pixels + i, count - i);
    g_hash_table_insert (
        self->seen, key,
        GSIZE_TO_POINTER (GPOINTER_TO_SIZE (g_hash_table_lookup (self->seen, key)) + length));
  }
}

static int
get_distance (guint32 a, guint32 b)
{
  int sum = 0;

  for (int shift = 0; shift < 24; shift += 8) {
    int difference = (int) (a >> shift & 0xff) - (int) (b >> shift & 0xff);

    sum += difference * difference;
  }
  return sum;
}

static int
compare_candidates (gconstpointer a, gconstpointer b)
{
  return (int) ((const Candidate *) a)->colour - (int) ((const Candidate *) b)->colour;
}

/* Each next colour is the one whose pixels are worst served so far. */
void
sf_palette_choose (SfPalette *self)
{
  g_autoptr (GArray) candidates = g_array_new (FALSE, FALSE, sizeof (Candidate));
  GHashTableIter iter;
  gpointer colour, count;

  g_hash_table_iter_init (&iter, self->seen);
  while (g_hash_table_iter_next (&iter, &colour, &count)) {
    Candidate candidate = { GPOINTER_TO_UINT (colour), (double) GPOINTER_TO_SIZE (count),
                            G_MAXINT };

    g_array_append_val (candidates, candidate);
  }
  g_array_sort (candidates, compare_candidates);
  g_hash_table_remove_all (self->seen);

  Candidate *all = (void *) candidates->data;

  while (self->count < MIN (SF_PALETTE_SIZE, candidates->len)) {
    const Candidate *worst = all;

    for (guint i = 1; i < candidates->len; i++)
      if (all[i].weight * all[i].distance > worst->weight * worst->distance)
        worst = &all[i];

    guint32 chosen = self->colours[self->count++] = worst->colour;

    for (guint i = 0; i < candidates->len; i++)
      all[i].distance = MIN (all[i].distance, get_distance (all[i].colour, chosen));
  }
}

static guint
find_nearest (SfPalette *self, guint32 colour)
{
  guint known = GPOINTER_TO_UINT (g_hash_table_lookup (self->seen, GUINT_TO_POINTER (colour))),
        best = 0;

  if (known > 0)
    return known - 1;
  for (guint k = 1; k < self->count; k++)
    if (get_distance (colour, self->colours[k]) < get_distance (colour, self->colours[best]))
      best = k;
  g_hash_table_insert (self->seen, GUINT_TO_POINTER (colour), GUINT_TO_POINTER (best + 1));
  return best;
}

void
sf_palette_map (SfPalette *self, const guint32 *pixels, gsize count, guint8 *indices)
{
  for (gsize i = 0, length; i < count; i += length) {
    length = measure_run (pixels + i, count - i);
    memset (indices + i, (int) find_nearest (self, pixels[i] & RGB_MASK), length);
  }
}
