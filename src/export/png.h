/* Chunks that cairo does not write into a PNG. */
#pragma once

#include "base/base.h"

void sf_png_add_comment (GByteArray *png, const char *text);

/* Records the resolution, so that other programs place the picture at its intended size. */
void sf_png_set_resolution (GByteArray *png, double dpi);
