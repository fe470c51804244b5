/* What a figure or a scene says of one of its axes. */
#pragma once

#include "base/range.h"

typedef struct {
  char *label;
  SfRange range; /* that of the data, if not set */
  gboolean logarithmic;
  const char *setting;  /* the setting that a cursor on this axis shows, or NULL */
  const char *variable; /* the state variable along it if the user may choose, or NULL; interned */
} SfAxis;
