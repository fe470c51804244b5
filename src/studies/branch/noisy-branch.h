/* The branch of a random simulator as rows. A fold or a bifurcation is marked only between two
 * points whose stability is sure, and is uncertain by all that lies between them. */
#pragma once

#include "studies/branch/diagram.h"

gboolean sf_diagram_add_noisy_branch (SfDiagram *self, guint healing, GError **error);
