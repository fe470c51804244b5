#include "document/embedding.h"

#include "document/text.h"

#define MARK "slowflow-document:"

/* Base64 makes four bytes of three. The rest is room for line breaks. */
#define MOST_TEXT_BYTES (SF_MAX_DOCUMENT_BYTES / 2 * 3)

/* Of all chunks together, so that a small file cannot ask for endless work. */
#define MOST_INFLATED_BYTES (4 * MOST_TEXT_BYTES)

#define BLOCK_BYTES (64 << 10)

/* The layout of a PNG: ISO/IEC 15948, 5.2 to 5.5. */
#define SIGNATURE_BYTES 8
#define TYPE_BYTES 4
#define CRC_POLYNOMIAL 0xedb88320u

typedef struct {
  GCancellable *cancellable;
  GError *error;       /* of reading the file */
  GString *code;       /* the Base64, once all of it is found */
  gboolean is_damaged; /* something was met that may have been the document */
  gsize inflated_bytes;
} Search;

char *
sf_embedding_encode (const char *document)
{
  g_autofree char *code = g_base64_encode ((const guchar *) document, strlen (document));

  return g_strconcat (MARK, code, ";", NULL);
}

/* FALSE at the end of the stream, and after an error. */
static gboolean
read_exactly (Search *self, GInputStream *stream, gpointer buffer, gsize length)
{
  gsize count;

  return g_input_stream_read_all (stream, buffer, length, &count, self->cancellable,
                                  &self->error) &&
         count == length;
}

/* The character of one of XML's references, such as `&#10;` or `&#xA;`, whose `&` is at `*cursor`.
 * That moves to its semicolon. 0 if it is of another kind, or not ASCII. */
static char
read_reference (const char **cursor)
{
  const char *start = *cursor;

  if (start[1] != '#')
    return 0;

  gboolean is_hexadecimal = start[2] == 'x';
  char *end;
  guint64 number = g_ascii_strtoull (start + 2 + is_hexadecimal, &end, is_hexadecimal ? 16 : 10);

  if (*end != ';' || number > G_MAXINT8)
    return 0;
  *cursor = end;
  return (char) number;
}

/* Takes the Base64 that follows a mark, without the white space that an editor has put in. */
static void
take_code (Search *self, const char *text)
{
  g_autoptr (GString) code = g_string_new (NULL);

  for (const char *p = text; *p != ';'; p++) {
    char c = *p;

    if (c == '&')
      c = read_reference (&p);
    if (g_ascii_isalnum (c) || c == '+' || c == '/' || c == '=')
      g_string_append_c (code, c);
    else if (!g_ascii_isspace (c)) {
      self->is_damaged = TRUE;
      return;
    }
  }
  if (code->len % 4 == 0)
    self->code = g_steal_pointer (&code);
  else
    self->is_damaged = TRUE;
}

/* Appends up to `most` bytes, and tells whether there were any. */
static gboolean
append_from (GString *text, GInputStream *stream, gsize most, GCancellable *cancellable,
             GError **error)
{
  gsize before = text->len, count = 0;

  g_string_set_size (text, before + most);

  gboolean ok =
      g_input_stream_read_all (stream, text->str + before, most, &count, cancellable, error);

  g_string_truncate (text, before + count);
  return ok && count > 0;
}

static const char *
find_mark (const GString *text)
{
  return memmem (text->str, text->len, MARK, strlen (MARK));
}

static void
search_text (Search *self, const GString *text)
{
  const char *mark = find_mark (text);

  if (mark)
    take_code (self, mark + strlen (MARK));
}

/* The document, or why there is none. It clears the search. */
static char *
finish_search (Search *self, GError **error)
{
  g_autoptr (GString) code = self->code;

  if (self->error) {
    g_propagate_error (error, self->error);
    return NULL;
  }
  if (!code) {
    sf_fail_at (error, (SfSpan){ 1, 1, 0 }, "%s",
                self->is_damaged
                    ? _ ("The document in this figure is damaged or too large. Open the model "
                         "itself, or the figure as it was exported.")
                    : _ ("This figure carries no document. Open the model itself, or export the "
                         "figure with its document."));
    return NULL;
  }

  gsize length;
  g_autofree guchar *text = g_base64_decode (code->str, &length);

  return sf_text_decode ((const char *) text, length, error);
}

char *
sf_embedding_read_svg (GInputStream *stream, GCancellable *cancellable, GError **error)
{
  Search search = { .cancellable = cancellable };
  g_autoptr (GString) text = g_string_new (NULL);

  /* The end of each block is kept, since the mark may begin there. */
  while (append_from (text, stream, BLOCK_BYTES, cancellable, &search.error) && !find_mark (text))
    g_string_erase (text, 0, (gssize) (text->len - MIN (text->len, strlen (MARK))));
  if (!search.error)
    append_from (text, stream, MOST_TEXT_BYTES, cancellable, &search.error);
  search_text (&search, text);
  return finish_search (&search, error);
}

static void
search_deflated (Search *self, const char *data, gsize length)
{
  g_autoptr (GInputStream) deflated =
      g_memory_input_stream_new_from_data (data, (gssize) length, NULL);
  g_autoptr (GZlibDecompressor) zlib = g_zlib_decompressor_new (G_ZLIB_COMPRESSOR_FORMAT_ZLIB);
  g_autoptr (GInputStream) stream = g_converter_input_stream_new (deflated, G_CONVERTER (zlib));
  g_autoptr (GString) text = g_string_new (NULL);
  g_autoptr (GError) error = NULL;

  while (text->len < MOST_TEXT_BYTES && self->inflated_bytes + text->len < MOST_INFLATED_BYTES)
    if (!append_from (text, stream, BLOCK_BYTES, self->cancellable, &error))
      break;
  self->inflated_bytes += text->len;
  if (error)
    self->is_damaged = TRUE;
  else
    search_text (self, text);
}

/* What follows the next NUL, or `end`. */
static const char *
skip_field (const char *start, const char *end)
{
  const char *nul = memchr (start, '\0', (gsize) (end - start));

  return nul ? nul + 1 : end;
}

/* `chunk` is its type and its data. After the keyword, a zTXt has the method of compression. An
 * iTXt has a flag for compression, the method, a language and the keyword in that (11.3.4). */
static void
search_chunk (Search *self, const GString *chunk)
{
  const char *end = chunk->str + chunk->len, *p = skip_field (chunk->str + TYPE_BYTES, end);

  if (g_str_has_prefix (chunk->str, "zTXt") && end - p > 1)
    p++;
  else if (g_str_has_prefix (chunk->str, "iTXt") && end - p > 2 && *p)
    p = skip_field (skip_field (p + 2, end), end);
  else {
    search_text (self, chunk);
    return;
  }
  search_deflated (self, p, (gsize) (end - p));
}

static guint32
compute_crc (const GString *chunk)
{
  guint32 crc = G_MAXUINT32;

  for (gsize i = 0; i < chunk->len; i++) {
    crc ^= (guchar) chunk->str[i];
    for (int bit = 0; bit < 8; bit++)
      crc = (crc >> 1) ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
  }
  return ~crc;
}

/* Unlike g_input_stream_skip(), it passes over all or fails, in a pipe too. */
static gboolean
skip_exactly (Search *self, GInputStream *stream, gsize length)
{
  g_autofree char *block = g_malloc (MIN (length, BLOCK_BYTES));

  for (; length > 0; length -= MIN (length, BLOCK_BYTES))
    if (!read_exactly (self, stream, block, MIN (length, BLOCK_BYTES)))
      return FALSE;
  return TRUE;
}

/* FALSE if no further one can follow. */
static gboolean
read_chunk (Search *self, GInputStream *stream)
{
  char type[TYPE_BYTES + 1] = "";
  guint32 length, crc;

  if (!read_exactly (self, stream, &length, sizeof length) ||
      !read_exactly (self, stream, type, TYPE_BYTES) || g_str_equal (type, "IEND"))
    return FALSE;
  length = GUINT32_FROM_BE (length);
  if (!g_strv_contains ((const char *[]){ "tEXt", "zTXt", "iTXt", NULL }, type) ||
      length > MOST_TEXT_BYTES)
    return skip_exactly (self, stream, (gsize) length + sizeof crc);

  g_autoptr (GString) chunk = g_string_set_size (g_string_new (type), TYPE_BYTES + length);
  gboolean is_whole = read_exactly (self, stream, chunk->str + TYPE_BYTES, length) &&
                      read_exactly (self, stream, &crc, sizeof crc);

  if (is_whole && GUINT32_FROM_BE (crc) == compute_crc (chunk))
    search_chunk (self, chunk);
  else
    self->is_damaged = TRUE;
  return is_whole;
}

char *
sf_embedding_read_png (GInputStream *stream, GCancellable *cancellable, GError **error)
{
  Search search = { .cancellable = cancellable };
  gboolean has_more = skip_exactly (&search, stream, SIGNATURE_BYTES);

  while (has_more && !search.code)
    has_more = read_chunk (&search, stream);
  return finish_search (&search, error);
}
