/* The way back from sf_markup_from_text(), so that a label of the program can be edited. */
#pragma once

#include "base/base.h"

/* A text with mathematics between dollar signs that is set much like `markup`. */
char *sf_text_from_markup (const char *markup);
