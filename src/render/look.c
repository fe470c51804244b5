#include "render/look.h"

/* The font size at which a thin line is one unit wide. */
#define NORMAL_FONT_SIZE 13.0

double
sf_look_get_unit (const SfLook *self)
{
  return self->font_size / NORMAL_FONT_SIZE * (1 + self->weight);
}
