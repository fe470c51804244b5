/* The steppers that there are, and the one that a document gets. */
#pragma once

#include "document/document.h"
#include "steppers/stepper.h"

/* Enters the program's own steppers. Call it once, after sf_init(). */
void sf_steppers_init (void);

/* Enters one more, before any thread has been started. It must last as long as the program. */
void sf_steppers_add (const SfStepper *stepper);

/* That of the settings; for `auto` or a simulator, the first that suits the model. */
const SfStepper *sf_steppers_choose (const SfModel *model, const SfSettings *settings);

GPtrArray *sf_steppers_list_suitable (const SfModel *model);

/* Whether the document has a use for the control of this setting. */
gboolean sf_setting_applies (const SfSettingKey *key, const SfDocument *document);
