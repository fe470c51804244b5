/* The map P of a document, by the stepper that suits it. */
#pragma once

#include "base/cache.h"
#include "core/map.h"
#include "lang/document.h"

/* The document must outlive the map. */
SfMap *sf_stepper_new (const SfDocument *document, const SfSettings *settings, SfCache *cache,
                       GCancellable *cancellable, GError **error);
