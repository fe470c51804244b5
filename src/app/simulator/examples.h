/* The simulators that are installed with the program. Unlike the built-in models they are files,
 * since their commands need a folder. */
#pragma once

#include "base/base.h"

char *sf_examples_get_folder (void);

/* The names of those whose documents are there. */
GStrv sf_examples_list (void);

/* The text of one, or NULL. */
char *sf_examples_get (const char *name);
