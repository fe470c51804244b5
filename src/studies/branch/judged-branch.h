/* Coarse branches beside the model's own, which judge each of their points. */
#pragma once

#include "studies/branch/family.h"

/* Whether the coarse equilibrium at the document's point is a state that moves while its
 * restrictions stay, such as a travelling wave. The model's own equilibria then say nothing of it.
 * `start` is that point, from the family. */
gboolean sf_branch_is_nonstationary (const SfDocumentFamily *family, const SfEquilibrium *start);

/* Adds a branch for each of the exact diagram. Without a lifting they have exact rows alone. Fails
 * only if it is cancelled. */
gboolean sf_diagram_add_judged_branches (SfDiagram *self, guint healing, GError **error);

void sf_diagram_note_judgement (const SfDiagram *self);
