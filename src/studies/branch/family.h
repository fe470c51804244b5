/* The maps of a document as one of its parameters varies. */
#pragma once

#include "studies/branch/diagram.h"

/* It points into itself, and so must stay where it is. */
typedef struct {
  SfMapFamily maps;
  SfDiagram *diagram;
  guint replica;
} SfDocumentFamily;

/* Its scales are the ranges of the sliders. */
void sf_document_family_init (SfDocumentFamily *self, SfDiagram *diagram, double tskip);

/* The coarse equilibrium near the document's point, or NULL. */
SfEquilibrium *sf_document_family_find_start (SfDocumentFamily *self, GError **error);
