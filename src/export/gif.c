#include "export/gif.h"

#include "export/palette.h"

#include <gif_lib.h>

/* So many frames choose the colours of all. One palette for each would flicker. */
#define PALETTE_SAMPLES 5

#define UNCHANGED SF_PALETTE_SIZE

/* In hundredths of a second. Browsers slow down frames that are shorter than the least. */
#define LEAST_DELAY 2
#define FINAL_PAUSE 100

typedef struct {
  const SfAnimation *animation;
  GifFileType *file;
  SfPalette palette;
  int width;
  int height;
  guint8 *before; /* the indices of the last frame */
  guint8 *now;
} Encoder;

static void
encoder_clear (Encoder *self)
{
  if (self->file)
    EGifCloseFile (self->file, NULL);
  sf_palette_clear (&self->palette);
  g_free (self->before);
  g_free (self->now);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Encoder, encoder_clear)

int
sf_gif_get_delay (const SfAnimation *animation, guint index)
{
  double each = 100 * animation->options.duration / animation->count;

  /* Each frame ends at the hundredth that is next to its due time. */
  return (int) fmax (round (each * (index + 1)) - round (each * index), LEAST_DELAY) +
         (index + 1 == animation->count ? FINAL_PAUSE : 0);
}

static int
append (GifFileType *file, const GifByteType *data, int length)
{
  g_byte_array_append (file->UserData, data, (guint) length);
  return length;
}

static cairo_surface_t *
draw_frame (Encoder *self, guint index, GError **error)
{
  const SfPanes *frame = &self->animation->frames[index];
  SfExport options = self->animation->options;

  options.transparent = FALSE;

  cairo_surface_t *picture =
      sf_panes_draw_image (frame->panes, frame->count, &options, options.gif_dpi, error);

  if (picture) {
    self->width = cairo_image_surface_get_width (picture);
    self->height = cairo_image_surface_get_height (picture);
  }
  return picture;
}

static gsize
count_pixels (const Encoder *self)
{
  return (gsize) self->width * (gsize) self->height;
}

static gboolean
choose_colours (Encoder *self, GError **error)
{
  guint frames = self->animation->count, samples = MIN (PALETTE_SAMPLES, frames);

  sf_palette_init (&self->palette);
  for (guint i = 0; i < samples; i++) {
    cairo_surface_t *picture =
        draw_frame (self, samples > 1 ? i * (frames - 1) / (samples - 1) : 0, error);

    if (!picture)
      return FALSE;
    sf_palette_count (&self->palette, (const void *) cairo_image_surface_get_data (picture),
                      count_pixels (self));
    cairo_surface_destroy (picture);
  }
  sf_palette_choose (&self->palette);
  return TRUE;
}

static gboolean
write_header (Encoder *self)
{
  static const char application[] = "NETSCAPE2.0";
  static const guint8 loop_for_ever[] = { 1, 0, 0 };
  GifColorType colours[SF_PALETTE_SIZE + 1] = { 0 };
  ColorMapObject map = { .ColorCount = G_N_ELEMENTS (colours),
                         .BitsPerPixel = 8,
                         .Colors = colours };

  for (guint k = 0; k < self->palette.count; k++) {
    guint32 rgb = self->palette.colours[k];

    colours[k] =
        (GifColorType){ (GifByteType) (rgb >> 16), (GifByteType) (rgb >> 8), (GifByteType) rgb };
  }
  EGifSetGifVersion (self->file, true);
  return EGifPutScreenDesc (self->file, self->width, self->height, 8, 0, &map) &&
         EGifPutExtensionLeader (self->file, APPLICATION_EXT_FUNC_CODE) &&
         EGifPutExtensionBlock (self->file, sizeof application - 1, application) &&
         EGifPutExtensionBlock (self->file, sizeof loop_for_ever, loop_for_ever) &&
         EGifPutExtensionTrailer (self->file);
}

/* Only the pixels that differ from the last frame have a colour, which compresses well. */
static gboolean
write_frame (Encoder *self, guint index)
{
  GraphicsControlBlock control = { .DisposalMode = DISPOSE_DO_NOT,
                                   .DelayTime = sf_gif_get_delay (self->animation, index),
                                   .TransparentColor =
                                       index > 0 ? UNCHANGED : NO_TRANSPARENT_COLOR };
  GifByteType extension[4];
  int length = (int) EGifGCBToExtension (&control, extension);

  for (gsize i = 0; i < count_pixels (self); i++) {
    guint8 colour = self->now[i];

    if (index > 0 && colour == self->before[i])
      self->now[i] = UNCHANGED;
    self->before[i] = colour;
  }
  return EGifPutExtension (self->file, GRAPHICS_EXT_FUNC_CODE, length, extension) &&
         EGifPutImageDesc (self->file, 0, 0, self->width, self->height, false, NULL) &&
         EGifPutLine (self->file, self->now, self->width * self->height);
}

static GBytes *
fail (int code, GError **error)
{
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_FAILED, _ ("The figure could not be drawn: %s."),
               GifErrorString (code));
  return NULL;
}

GBytes *
sf_gif_encode (const SfAnimation *animation, const SfExportContext *context, GError **error)
{
  g_autoptr (GByteArray) out = g_byte_array_new ();
  int code = 0;
  g_auto (Encoder) self = { .animation = animation, .file = EGifOpen (out, append, &code) };

  if (!self.file)
    return fail (code, error);
  if (!choose_colours (&self, error))
    return NULL;
  if (!write_header (&self))
    return fail (self.file->Error, error);
  self.before = g_malloc0 (count_pixels (&self));
  self.now = g_malloc (count_pixels (&self));
  for (guint i = 0; i < animation->count; i++) {
    cairo_surface_t *picture = draw_frame (&self, i, error);

    if (!picture)
      return NULL;
    sf_palette_map (&self.palette, (const void *) cairo_image_surface_get_data (picture),
                    count_pixels (&self), self.now);
    cairo_surface_destroy (picture);
    if (!write_frame (&self, i))
      return fail (self.file->Error, error);
    if (!sf_animation_report_drawn (animation, i + 1, context, error))
      return NULL;
  }
  if (!EGifCloseFile (g_steal_pointer (&self.file), &code))
    return fail (code, error);
  return g_byte_array_free_to_bytes (g_steal_pointer (&out));
}
