/* The section [simulator]: a model whose runs another program makes. */
#pragma once

#include "document/sections.h"

/* Compiles such a model from `source`, which is that of these sections. */
SfModel *sf_simulator_section_compile (const SfSections *sections, SfSource source,
                                       SfPrevious previous, GPtrArray *warnings,
                                       GCancellable *cancellable, GError **error);
