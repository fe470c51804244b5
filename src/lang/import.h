/* A file of any kind that Slowflow opens, as the text of a document. */
#pragma once

#include "base/base.h"

/* Tables that a model keeps in files beside it are written into the text, on their own lines. */
char *sf_import (GFile *file, GCancellable *cancellable, GError **error);
