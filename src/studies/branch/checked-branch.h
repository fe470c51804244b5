/* A coarse branch that no equations can judge, since its states move or are random. It is followed
 * by itself, and checked by healing for longer. */
#pragma once

#include "studies/branch/family.h"

/* From `start`, which is a point of the family. */
gboolean sf_diagram_add_checked_branch (SfDocumentFamily *family, guint healing,
                                        SfEquilibrium *start, GError **error);

void sf_diagram_note_checks (const SfDiagram *self);
