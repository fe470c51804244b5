/* The curves of earlier states of a document, in grey behind those of a figure. */
#pragma once

#include "document/pins.h"
#include "studies/study.h"

/* Counted, and never changes. */
typedef struct {
  guint number;
  SfDocument *document;
  SfFigure *figure;
} SfPin;

/* Takes references of its own. */
SfPin *sf_pin_new (guint number, SfDocument *document, SfFigure *figure);

/* Runs the study on the pinned text. An error names the pin. */
SfPin *sf_pin_compute (const SfStudy *study, const SfPinnedText *pinned, SfCache *cache,
                       GCancellable *cancellable, GError **error);

SfPin *sf_pin_ref (SfPin *self);
void sf_pin_unref (SfPin *self);

/* A table of those that have been computed. It takes over a reference, and lends what it finds. */
GHashTable *sf_pin_table_new (void);
void sf_pin_table_take (GHashTable *table, const SfPinnedText *pinned, SfPin *pin);
SfPin *sf_pin_table_find (GHashTable *table, const SfPinnedText *pinned);

/* Whether it holds what the study makes of `document`, apart from the zoom. */
gboolean sf_pin_is_of (const SfPin *self, const SfStudy *study, const SfDocument *document);

/* Whether its curves belong on the axes of this figure. */
gboolean sf_pin_fits (const SfPin *self, const SfFigure *figure);

/* Markup that tells it from the other `pins` and from the present document, by the values in which
 * any of them differ. */
char *sf_pin_describe (const SfPin *self, const GPtrArray *pins, const SfStudy *study,
                       const SfDocument *document);

/* Adds the curves and the entries of the legend of those that fit. The series are named pin1, pin2
 * and so on. */
void sf_pins_draw (const GPtrArray *pins, const SfStudy *study, const SfDocument *document,
                   SfFigure *figure);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfPin, sf_pin_unref)
