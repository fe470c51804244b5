/* The list of studies. Each is a file that defines `sf_NAME_study`. */
#pragma once

#include "studies/study.h"

/* clang-format off */
#define SF_STUDIES(X) \
  X (portrait)        \
  X (convergence)     \
  X (trajectory)      \
  X (map)             \
  X (flow)            \
  X (manifold)        \
  X (summary)

#define X(name) extern const SfStudy sf_##name##_study;
SF_STUDIES (X)
#undef X
/* clang-format on */
