/* Advice for what people write as they would in MATLAB, Python and textbooks. */
#pragma once

#include "base/base.h"

/* For a name that is not defined, by its folded form. A translated sentence, or NULL. */
const char *sf_syntax_hint_for_name (const char *key);

/* Likewise for a mark that stands where it cannot. */
const char *sf_syntax_hint_for_mark (int mark);

/* Appends the advice to `*error`. Returns whether there was any. */
gboolean sf_syntax_hint_append (const char *advice, GError **error);
