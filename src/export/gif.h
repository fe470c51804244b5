/* An animation as a GIF that plays for ever. */
#pragma once

#include "export/animation.h"

/* The contents of the file. A GIF has no transparent background. */
GBytes *sf_gif_encode (const SfAnimation *animation, const SfExportContext *context,
                       GError **error);

/* How long a frame is shown, in hundredths of a second. The last stays for a moment. */
int sf_gif_get_delay (const SfAnimation *animation, guint index);
