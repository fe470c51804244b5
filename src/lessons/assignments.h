/* Changes to a document, as a lesson writes them. */
#pragma once

#include "base/base.h"

/* Writes words such as `tskip=2 eps=0.1` into a document. A parameter comes before a setting of its
 * name. */
char *sf_apply_assignments (const char *text, const char *assignments, GError **error);
