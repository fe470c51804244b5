/* The map P of a document, by the stepper that suits it. */
#pragma once

#include "base/cache.h"
#include "core/map.h"
#include "document/document.h"

/* That of the settings; for `auto`, the one that the model calls for. */
SfStepperKind sf_stepper_kind (const SfModel *model, const SfSettings *settings);

/* Whether both the Fokker-Planck stepper and ensembles can run the model. */
gboolean sf_model_has_density (const SfModel *model);

/* Whether the document has a use for the control of this setting. */
gboolean sf_setting_applies (const SfSettingKey *key, const SfDocument *document);

/* The document must have a lifting, and must outlive the map. */
SfMap *sf_stepper_new (const SfDocument *document, const SfSettings *settings, SfCache *cache,
                       GCancellable *cancellable, GError **error);

/* The settings that Φ_* depends on, as text for the key of a cache. */
char *sf_stepper_describe (const SfSettings *settings);

/* Whether making the map would take long enough that a draft should be shown first. */
gboolean sf_stepper_needs_draft (const SfDocument *document, const SfSettings *settings,
                                 SfCache *cache);
