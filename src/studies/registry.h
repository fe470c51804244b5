/* The list of studies. Each is a file that defines `sf_NAME_study`. */
#pragma once

#include "studies/study.h"

/* clang-format off */
#define SF_STUDIES(X)   \
  X (profile)           \
  X (portrait)          \
  X (density)           \
  X (histogram)         \
  X (convergence)       \
  X (space_time)        \
  X (methods)           \
  X (methods_parameter) \
  X (methods_cost)      \
  X (spectrum)          \
  X (eigenfunctions)    \
  X (adjoints)          \
  X (error_parts)       \
  X (drift)             \
  X (right_hand_side)   \
  X (field)             \
  X (slow_flow)         \
  X (modal_coordinates) \
  X (steps)             \
  X (projective)        \
  X (branch)            \
  X (branches)          \
  X (spread)            \
  X (noise_path)        \
  X (space)             \
  X (cloud)             \
  X (trajectory)        \
  X (map)               \
  X (flow)              \
  X (manifold)          \
  X (summary)

#define X(name) extern const SfStudy sf_##name##_study;
SF_STUDIES (X)
#undef X
/* clang-format on */

/* Every study, in the order in which to offer them. Ends with NULL. */
extern const SfStudy *const sf_studies[];

/* The numbers of the window's status line. */
extern const SfStudy sf_readout_study;

const SfStudy *sf_study_find (const char *name, GError **error);

/* The studies that the window offers on the page with this name. */
GPtrArray *sf_page_list_studies (const char *view, const SfDocument *document);

/* The index of the one among those that the left or the right panel opens with. */
guint sf_page_choose_study (const GPtrArray *studies, guint position);
