/* The proposal for one noisy variable, whose gap lies in the Fokker-Planck equation. */
#pragma once

#include "document/document.h"
#include "studies/equations/proposal/trial.h"

/* A Gaussian with its mean as the coordinate; or its variance too, if that is slow as well. */
SfTrial sf_propose_moments (const SfDocument *document, SfCache *cache, GCancellable *cancellable);
