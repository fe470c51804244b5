/* A first lifting and restriction for a model that has none. */
#pragma once

#include "document/document.h"

/* The document's text with those, and with the settings and ranges that it leaves open. Fails, with
 * the reason, if there is no spectral gap. */
char *sf_propose (const SfDocument *document, GCancellable *cancellable, GError **error);
