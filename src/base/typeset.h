/* Text with mathematics in it as Pango markup, and back. */
#pragma once

#include "base/base.h"

/* `$t_skip^2$` is set as mathematics, in which the common commands of TeX are known. */
char *sf_markup_from_text (const char *text);

/* Whether something like \foo would be printed as it stands. `text` may be NULL. */
gboolean sf_text_has_unknown_command (const char *text);

/* `markup` without its tags. Subscripts and superscripts are marked by _ and ^. */
char *sf_markup_to_text (const char *markup);
