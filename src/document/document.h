/* A checked document: everything that a study needs. It never changes, so threads can share it. */
#pragma once

#include "document/export-options.h"
#include "document/settings.h"
#include "lang/lang.h"

/* Format 2 adds the sections [figure], [panels], [pins] and [simulator]. */
#define SF_FORMAT_VERSION 2

typedef struct {
  SfRange range;
  gboolean logarithmic;
} SfSliderRange;

typedef struct {
  char *text;
  char *title;       /* empty if none is given */
  char *description; /* likewise */
  char *fingerprint; /* equal for documents with the same formulas and values outside [study] */
  SfModel *model;
  SfSettings settings;
  SfExport figure;
  GHashTable *panels;           /* see panel-settings.h */
  GArray *pins;                 /* SfPinnedText */
  GHashTable *sliders;          /* folded name → SfSliderRange */
  GHashTable *narrowed_sliders; /* likewise: default ranges that keep clear of a pole */
  GPtrArray *warnings;          /* GError */
} SfDocument;

SfDocument *sf_document_new (const char *text, GCancellable *cancellable, GError **error);

/* The document with another value of a parameter. Its fingerprint does not reflect `previous`. */
SfDocument *sf_document_vary (const SfDocument *self, const char *name, double value,
                              SfPrevious previous, GCancellable *cancellable, GError **error);

SfDocument *sf_document_ref (SfDocument *self);
void sf_document_unref (SfDocument *self);

/* The range that [sliders] gives to a name, or else one that suits its `value` and holds no
 * pole of the equations. */
SfSliderRange sf_document_get_slider (const SfDocument *self, const char *name, double value);

/* Only the first of those. Its range is not set if there is none. */
SfSliderRange sf_document_get_given_slider (const SfDocument *self, const char *name);

/* The value of a key in the header of `text`, which need not be valid. Empty if it has none. */
char *sf_document_peek (const char *text, const char *key);

/* Fails if `text` says that it is of a format that this version cannot read. */
gboolean sf_document_check_format (const char *text, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfDocument, sf_document_unref)
