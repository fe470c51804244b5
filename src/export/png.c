#include "export/png.h"

#include <zlib.h>

/* The signature and the header chunk, which must come first. */
#define PREAMBLE_LENGTH 33

static void
append_word (GByteArray *array, guint32 value)
{
  guint32 word = GUINT32_TO_BE (value);

  g_byte_array_append (array, (const guint8 *) &word, sizeof word);
}

static void
insert_chunk (GByteArray *png, const char *type, const GByteArray *data)
{
  g_return_if_fail (png->len >= PREAMBLE_LENGTH);

  g_autoptr (GByteArray) chunk = g_byte_array_new ();

  append_word (chunk, data->len);
  g_byte_array_append (chunk, (const guint8 *) type, 4);
  g_byte_array_append (chunk, data->data, data->len);
  append_word (chunk, (guint32) crc32 (0, chunk->data + 4, chunk->len - 4));

  guint rest = png->len - PREAMBLE_LENGTH;

  g_byte_array_set_size (png, png->len + chunk->len);
  memmove (png->data + PREAMBLE_LENGTH + chunk->len, png->data + PREAMBLE_LENGTH, rest);
  memcpy (png->data + PREAMBLE_LENGTH, chunk->data, chunk->len);
}

void
sf_png_add_comment (GByteArray *png, const char *text)
{
  g_autoptr (GByteArray) data =
      g_byte_array_append (g_byte_array_new (), (const guint8 *) "Comment", sizeof "Comment");

  insert_chunk (png, "tEXt",
                g_byte_array_append (data, (const guint8 *) text, (guint) strlen (text)));
}

void
sf_png_set_resolution (GByteArray *png, double dpi)
{
  static const guint8 per_metre = 1;
  g_autoptr (GByteArray) data = g_byte_array_new ();

  for (int axis = 0; axis < 2; axis++)
    append_word (data, (guint32) lround (dpi / 0.0254));
  g_byte_array_append (data, &per_metre, 1);
  insert_chunk (png, "pHYs", data);
}
