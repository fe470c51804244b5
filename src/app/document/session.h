/* The open document that a window shows, and the checked document that its text last made.
 *
 * The text is the only state: sliders and editors alike change it, and all else follows.
 *
 *   "switched"   another open document is shown, and has not been compiled yet
 *   "edited"     the text has changed, or been saved
 *   "checked"    the text has been compiled: there is a new document, or an error
 *   "best" (t)   a study has found this to be the best healing time */
#pragma once

#include "app/document/open-document.h"
#include "base/cache.h"
#include "document/document.h"

#define SF_TYPE_SESSION (sf_session_get_type ())
G_DECLARE_FINAL_TYPE (SfSession, sf_session, SF, SESSION, GObject)

SfSession *sf_session_new (void);

SfOpenDocument *sf_session_get_open_document (SfSession *self);
void sf_session_set_open_document (SfSession *self, SfOpenDocument *open_document);
const char *sf_session_get_text (SfSession *self);

/* What the open document's text last compiled to without a mistake, or NULL. */
SfDocument *sf_session_get_document (SfSession *self);

/* What was wrong with the text when it was last checked, or NULL. */
const GError *sf_session_get_error (SfSession *self);

/* Whether the last check was of the present text. */
gboolean sf_session_is_checked (SfSession *self);

/* The cache for the open document, and a number that no other cache has. */
SfCache *sf_session_get_cache (SfSession *self);
guint sf_session_get_cache_number (SfSession *self);

/* Gives a document a cache of its own, as a simulator needs, or with NULL takes that away. Its
 * studies are then run again. */
void sf_session_set_cache (SfSession *self, SfOpenDocument *open_document, SfCache *cache);

/* Replaces the text as an editor does: the values that it changes are where Reset returns to. */
void sf_session_type_text (SfSession *self, const char *text, gconstpointer source);

/* Write a parameter or coordinate, or a key of [study], into the text. `source` is as for
 * sf_open_document_set_text(). */
void sf_session_set_value (SfSession *self, const char *name, double value, gconstpointer source);
void sf_session_set_setting (SfSession *self, const char *key, const char *value,
                             gconstpointer source);

void sf_session_report_best_tskip (SfSession *self, double tskip);

/* The value of a parameter or a coordinate when the text first compiled, or when it was last typed
 * there; NaN for any other name. */
double sf_session_get_start_value (SfSession *self, const char *name);

/* Puts all sliders back to such values. */
void sf_session_reset_values (SfSession *self);
