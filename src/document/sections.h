/* A document's text as sections, and the `key = value` lines of those that hold no formulas. */
#pragma once

#include "lang/lang.h"

typedef enum {
  SF_SECTION_HEADER,
  SF_SECTION_MODEL,
  SF_SECTION_LIFTING,
  SF_SECTION_RESTRICTION,
  SF_SECTION_STUDY,
  SF_SECTION_SLIDERS,
  SF_SECTION_SET,
  SF_SECTION_FIGURE,
  SF_SECTION_PANELS,
  SF_SECTION_PINS,
  SF_SECTION_SIMULATOR,
  SF_N_SECTIONS,
} SfSectionId;

/* What stands between a heading and the next. It points into the text. */
typedef SfSourceText SfSection;

typedef struct {
  const char *text;
  SfSection of[SF_N_SECTIONS];
} SfSections;

const char *sf_section_name (SfSectionId id);

/* Text before the first heading is the model, unless a [model] heading follows. After an error,
 * `self` still holds all that could be told. */
gboolean sf_sections_split (SfSections *self, const char *text, GError **error);

/* A `key = value` line. The value has no comment and no surrounding space. */
typedef struct {
  char *key;
  char *value;
  const char *value_start;
  const char *value_end;
  SfSpan key_span;
  SfSpan value_span;
} SfEntry;

/* An array of SfEntry, or NULL if a line is of another form. */
GArray *sf_section_read_entries (const SfSections *self, SfSectionId id, GError **error);

/* The text without a section and its heading. */
char *sf_sections_remove (const char *text, SfSectionId id);

/* The value that a text gives a key of a section, interned; empty if it gives none. */
const char *sf_sections_get_value (const char *text, SfSectionId id, const char *key);

/* The formulas of a document, as the compiler takes them, with no overrides.  */
SfSource sf_sections_get_source (const SfSections *self);
