/* The commands `lesson` and `gallery`. */
#pragma once

#include "cli/arguments.h"

gboolean sf_print_lesson (const SfArguments *arguments, GError **error);
gboolean sf_write_gallery (const SfArguments *arguments, GError **error);
