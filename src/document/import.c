#include "document/import.h"

#include "document/embedding.h"
#include "document/table-files.h"
#include "document/text.h"

typedef struct {
  GFile *file;
  const char *bytes;
  gsize length;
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
         memcmp (input->bytes, signature, strlen (signature)) == 0;
}

static gboolean
is_png (const Input *input)
{
  return starts_with (input, "\x89PNG");
}

static gboolean
is_svg (const Input *input)
{
  return starts_with (input, "<?xm") || starts_with (input, "<svg");
}

static gboolean
is_pdf (const Input *input)
{
  return starts_with (input, "%PDF");
}

static char *
read_figure (const Input *input, GError **error)
{
  return sf_embedding_extract (input->bytes, input->length, error);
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
  g_autofree char *text = sf_text_decode (input->bytes, input->length, error);
  g_autoptr (GFile) folder = g_file_get_parent (input->file);

  if (!text || !folder)
    return g_steal_pointer (&text);
  return sf_inline_table_files (text, folder, input->cancellable, error);
}

#define SUFFIXES(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* The first that recognises a file reads it. The last takes whatever is left. */
static const Format formats[] = {
  { .name = "PNG", .suffixes = SUFFIXES ("png"), .recognise = is_png, .read = read_figure },
  { .name = "SVG", .suffixes = SUFFIXES ("svg"), .recognise = is_svg, .read = read_figure },
  { .name = "PDF", .recognise = is_pdf, .read = refuse_pdf },
  { .name = "text", .suffixes = SUFFIXES ("slowflow", "ode", "lesson"), .read = read_text },
};

char *
sf_import (GFile *file, GCancellable *cancellable, GError **error)
{
  g_autoptr (GBytes) content = sf_file_read_start (file, cancellable, error);

  if (!content)
    return NULL;

  Input input = { .file = file,
                  .bytes = g_bytes_get_data (content, NULL),
                  .length = g_bytes_get_size (content),
                  .cancellable = cancellable };
  const Format *format = formats;

  while (format->recognise && !format->recognise (&input))
    format++;
  g_debug ("Reading a file as %s", format->name);
  return format->read (&input, error);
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
