/* A figure still gives its document after other programs have rewritten it. */
#include "command.h"

#include "document/import.h"

#define DOCUMENT "[slowflow]\ntitle = Größe ε\n[model]\npar k=2\nx' = -k*x\ninit x=1\n"

/* Python's zlib and base64 write the chunks, and so are independent of the code that reads them.
 * `code` is what Slowflow embeds, and `png` adds chunks at the end of a figure that has none. */
#define PYTHON                                                                                     \
  "import base64, struct, zlib\n"                                                                  \
  "code = b'slowflow-document:' + base64.b64encode(open('model', 'rb').read()) + b';'\n"           \
  "def chunk(kind, data):\n"                                                                       \
  "  return struct.pack('>I', len(data)) + kind + data + struct.pack('>I', zlib.crc32(kind + "     \
  "data))\n"                                                                                       \
  "def png(*chunks):\n"                                                                            \
  "  bare = open('bare.png', 'rb').read()\n"                                                       \
  "  return bare[:-12] + b''.join(chunks) + bare[-12:]\n"                                          \
  "def svg(metadata, before=b''):\n"                                                               \
  "  return before + b'<svg><metadata>' + metadata + b'</metadata></svg>'\n"                       \
  "lines = [code[:22]] + [code[i:i + 30] for i in range(22, len(code), 30)]\n"

static void
succeed (const char *line)
{
  g_auto (Command) command = run_command ("%s", line);

  if (command.status != 0)
    g_error ("%s: %s", line, command.err);
}

static char *
import (const char *name, GError **error)
{
  g_autofree char *path = test_path (name);
  g_autoptr (GFile) file = g_file_new_for_path (path);

  return sf_import (file, NULL, error);
}

static void
assert_carries_document (const char *name)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *text = import (name, &error);

  g_assert_no_error (error);
  g_assert_cmpstr (text, ==, DOCUMENT);
}

/* `expression` is Python for the bytes of the file `made`. */
static void
make (const char *expression)
{
  g_autofree char *script = g_strdup_printf (PYTHON "open('made', 'wb').write(%s)\n", expression);

  write_scratch ("make.py", script);
  succeed ("python3 make.py");
}

static void
assert_opens (const char *expression)
{
  make (expression);
  assert_carries_document ("made");
}

static void
assert_refused (const char *expression, const char *message)
{
  g_autoptr (GError) error = NULL;

  make (expression);
  g_assert_null (import ("made", &error));
  assert_contains (error->message, message);
}

static void
test_image_magick (void)
{
  g_autofree char *padding = g_strnfill (300, '-');
  g_autofree char *model = g_strconcat (DOCUMENT "# ", padding, "\n", NULL);

  /* ImageMagick compresses only a long comment. */
  write_scratch ("long", model);
  succeed ("slowflow-cli trajectory long --dpi 40 -o whole.png && "
           "convert whole.png -trim trimmed.png && grep -q zTXt trimmed.png");

  g_autofree char *whole = import ("whole.png", NULL), *trimmed = import ("trimmed.png", NULL);

  assert_contains (whole, model);
  g_assert_cmpstr (trimmed, ==, whole);
}

static void
test_chunks (void)
{
  assert_opens ("png(chunk(b'tEXt', b'Comment\\0' + code))");
  assert_opens ("png(chunk(b'zTXt', b'comment\\0\\0' + zlib.compress(code)))");
  assert_opens ("png(chunk(b'iTXt', b'Comment\\0\\0\\0de\\0Kommentar\\0' + code))");
  assert_opens ("png(chunk(b'zTXt', b'Other\\0\\0not zlib'), chunk(b'iTXt', b'Short\\0'), "
                "chunk(b'iTXt', b'Comment\\0\\1\\0de\\0Kommentar\\0' + zlib.compress(code)))");
}

static void
test_rewritten_svg (void)
{
  assert_opens ("svg(b'\\n  ' + b'\\r\\n\\t'.join(lines) + b'\\n')");
  assert_opens ("svg(b'&#10;'.join(lines[:3]) + b'&#xA;'.join(lines[3:]))");
  assert_opens ("svg(b'<![CDATA[' + code + b']]>', b'\\xef\\xbb\\xbf<?xml version=\"1.0\"?>')");
  assert_opens ("svg(code, b'\\n<!-- Created with an editor -->\\n')");
}

static void
test_large_figures (void)
{
  assert_opens ("png(chunk(b'IDAT', bytes(20 << 20)), chunk(b'tEXt', b'Comment\\0' + code))");

  /* The mark lies across a multiple of every size of block up to 16 MB. */
  assert_opens ("svg(b' ' * ((16 << 20) - 24) + code)");
}

static void
test_damage (void)
{
  assert_refused ("png()", "carries no document");
  assert_refused ("svg(b'')", "carries no document");
  assert_refused ("png(chunk(b'tEXt', b'Comment\\0' + code))[:-30]", "damaged");
  assert_refused ("png(chunk(b'tEXt', b'Comment\\0' + code).replace(code[40:44], b'AAAA'))",
                  "damaged");
  assert_refused ("png(chunk(b'zTXt', b'Comment\\0\\0' + zlib.compress(code)[:-20]))", "damaged");
  assert_refused ("svg(code[:-9])", "damaged");
  assert_refused ("svg(code[:30] + code[31:])", "damaged");
}

static void
test_limit_of_inflation (void)
{
  assert_refused ("png(chunk(b'zTXt', b'C\\0\\0' + zlib.compress(code[:18] + b'A' * (16 << 20) + "
                  "b';', 1)))",
                  "too large");

  /* One huge chunk is passed over, but there is an end to many. */
  assert_opens ("png(chunk(b'zTXt', b'C\\0\\0' + zlib.compress(bytes(16 << 20), 1)), "
                "chunk(b'zTXt', b'C\\0\\0' + zlib.compress(code)))");
  assert_refused ("png(8 * chunk(b'zTXt', b'C\\0\\0' + zlib.compress(bytes(16 << 20), 1)), "
                  "chunk(b'zTXt', b'C\\0\\0' + zlib.compress(code)))",
                  "carries no document");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  write_scratch ("model", DOCUMENT);
  succeed ("slowflow-cli trajectory model --dpi 40 --embed no -o bare.png");
  g_test_add_func ("/embedding/survives-a-trim-by-imagemagick", test_image_magick);
  g_test_add_func ("/embedding/is-found-in-each-kind-of-text-chunk", test_chunks);
  g_test_add_func ("/embedding/survives-a-rewritten-svg", test_rewritten_svg);
  g_test_add_func ("/embedding/is-found-at-the-end-of-a-large-figure", test_large_figures);
  g_test_add_func ("/embedding/damage-is-refused", test_damage);
  g_test_add_func ("/embedding/inflation-has-a-limit", test_limit_of_inflation);
  return g_test_run ();
}
