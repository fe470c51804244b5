/* The figures of a panel's pins. Those that the open document does not have yet are computed on a
 * worker. */
#pragma once

#include "app/document/session.h"
#include "studies/pin.h"

typedef struct SfPinLoader SfPinLoader;

/* `on_ready` is called when the worker has finished. */
SfPinLoader *sf_pin_loader_new (SfSession *session, void (*on_ready) (gpointer data),
                                gpointer data);
void sf_pin_loader_free (SfPinLoader *self);

/* Follows the session's document. Without a study it rests. Tells whether its pins have changed. */
gboolean sf_pin_loader_update (SfPinLoader *self, const SfStudy *study, const char *panel);

/* Those that are ready, as SfPin. */
const GPtrArray *sf_pin_loader_get_pins (const SfPinLoader *self);

/* How many the panel has, ready or not. */
guint sf_pin_loader_count (const SfPinLoader *self);
gboolean sf_pin_loader_is_busy (const SfPinLoader *self);

/* Why one cannot be drawn, or NULL. */
const GError *sf_pin_loader_get_error (const SfPinLoader *self);

/* Writes a pin of the present document into its text. `figure` is what that makes, and is not
 * computed again. Fails if the panel has as many as it can. */
gboolean sf_pin_loader_add (SfPinLoader *self, const char *panel, SfFigure *figure);
