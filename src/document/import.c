#include "document/import.h"

#include "document/embedding.h"
#include "document/table-files.h"
#include "document/text.h"

/* A format is told from so many bytes: enough for the comments that an SVG may begin with. */
#define START_BYTES (64 << 10)

typedef struct {
  GInputStream *stream; /* at the start of the file */
  const char *start;    /* its first bytes, until the stream is read */
  gsize length;         /* of those */
  GFile *folder;        /* that it lies in, or NULL */
  GCancellable *cancellable;
} Input;

typedef struct {
  const char *name;
  const char *const *suffixes; /* for the file chooser; NULL to stay out of it */
  gboolean (*recognise) (const Input *input);
  char *(*read) (const Input *input, GError **error);
} Format;

static gboolean
starts_with (const Input *input, const char *signature)
{
  return input->length > strlen (signature) &&
         memcmp (input->start, signature, strlen (signature)) == 0;
}

static gboolean
is_png (const Input *input)
{
  return starts_with (input, "\x89PNG");
}

/* No model begins with a tag. */
static gboolean
is_svg (const Input *input)
{
  gsize i = starts_with (input, SF_BYTE_ORDER_MARK) ? strlen (SF_BYTE_ORDER_MARK) : 0;

  while (i < input->length && g_ascii_isspace (input->start[i]))
    i++;
  return i < input->length && input->start[i] == '<' &&
         memmem (input->start, input->length, "svg", strlen ("svg"));
}

static gboolean
is_pdf (const Input *input)
{
  return starts_with (input, "%PDF");
}

static char *
read_png (const Input *input, GError **error)
{
  return sf_embedding_read_png (input->stream, input->cancellable, error);
}

static char *
read_svg (const Input *input, GError **error)
{
  return sf_embedding_read_svg (input->stream, input->cancellable, error);
}

static char *
refuse_pdf (const Input *input, GError **error)
{
  sf_fail_at (
      error, (SfSpan){ 1, 1, 0 },
      _ ("A PDF carries no document. Open the model itself, or a PNG or an SVG of the figure."));
  return NULL;
}

/* A file of XPPAUT is a document as it stands. */
static char *
read_text (const Input *input, GError **error)
{
  g_autofree char *text = sf_text_read (input->stream, input->cancellable, error);

  if (!text || !input->folder)
    return g_steal_pointer (&text);
  return sf_inline_table_files (text, input->folder, input->cancellable, error);
}

#define SUFFIXES(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* The first that recognises a file reads it. The last takes whatever is left. */
static const Format formats[] = {
  { .name = "PNG", .suffixes = SUFFIXES ("png"), .recognise = is_png, .read = read_png },
  { .name = "SVG", .suffixes = SUFFIXES ("svg"), .recognise = is_svg, .read = read_svg },
  { .name = "PDF", .recognise = is_pdf, .read = refuse_pdf },
  { .name = "text", .suffixes = SUFFIXES ("slowflow", "ode", "lesson"), .read = read_text },
};

static char *
import_stream (GInputStream *source, GFile *folder, GCancellable *cancellable, GError **error)
{
  g_autoptr (GInputStream) stream = g_buffered_input_stream_new_sized (source, START_BYTES);
  GBufferedInputStream *buffer = G_BUFFERED_INPUT_STREAM (stream);
  Input input = { .stream = stream, .folder = folder, .cancellable = cancellable };
  const Format *format = formats;
  gssize count;

  /* A pipe gives its bytes in pieces. */
  do {
    count = g_buffered_input_stream_fill (buffer, -1, cancellable, error);
    input.start = g_buffered_input_stream_peek_buffer (buffer, &input.length);
  } while (count > 0 && input.length < START_BYTES);
  if (count < 0)
    return NULL;

  while (format->recognise && !format->recognise (&input))
    format++;
  g_debug ("Reading a file as %s", format->name);
  return format->read (&input, error);
}

char *
sf_import (GFile *file, GCancellable *cancellable, GError **error)
{
  g_autoptr (GFileInputStream) stream = g_file_read (file, cancellable, error);
  g_autoptr (GFile) folder = g_file_get_parent (file);

  return stream ? import_stream (G_INPUT_STREAM (stream), folder, cancellable, error) : NULL;
}

char *
sf_import_bytes (GBytes *bytes, GCancellable *cancellable, GError **error)
{
  g_autoptr (GInputStream) stream = g_memory_input_stream_new_from_bytes (bytes);

  return import_stream (stream, NULL, cancellable, error);
}

GStrv
sf_import_list_suffixes (void)
{
  g_autoptr (GStrvBuilder) suffixes = g_strv_builder_new ();

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    if (formats[i].suffixes)
      g_strv_builder_addv (suffixes, (const char **) formats[i].suffixes);
  return g_strv_builder_end (suffixes);
}
