/* Changes to a document's text that keep its comments and layout. Each returns the new text.
 * None needs the text to be valid, and none compiles it. */
#pragma once

#include "document/sections.h"

/* The body of a section without its last line ends, as an editor shows it. */
char *sf_edit_get_section (const char *text, SfSectionId id);
char *sf_edit_set_section (const char *text, SfSectionId id, const char *body);

/* Sets a `key = value` line. */
char *sf_edit_set_entry (const char *text, SfSectionId id, const char *key, const char *value);

/* Takes out every line with this key. */
char *sf_edit_remove_entry (const char *text, SfSectionId id, const char *key);

/* Sets a key of [study], in place. */
void sf_edit_change_setting (char **text, const char *key, const char *value);

/* Sets a parameter or a coordinate where it is declared. One element of an array has no value of
 * its own there, and gets a line in [set]. */
char *sf_edit_set_value (const char *text, const char *name, double value);

/* Applies one of the fixes of a `problem` in this text. NULL if it is not a change that can be made
 * here. */
char *sf_edit_apply_fix (const char *text, const GError *problem, const SfFix *fix);
