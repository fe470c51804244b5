/* The built-in models: documents in the program's resources. */
#pragma once

#include "base/base.h"

/* Their names, in the order in which to offer them. The first is what the window opens with. */
GStrv sf_catalogue_list (void);

/* For each of those, the title of its group, not yet translated. */
GStrv sf_catalogue_list_groups (void);

/* The text of one, or NULL if there is no such name. */
char *sf_catalogue_get (const char *name);

/* The contents of a text resource, by its path below the application's prefix; NULL if absent. */
char *sf_resource_text (const char *path);
