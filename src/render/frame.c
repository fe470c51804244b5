#include "render/frame.h"

/* A point on the edge of the axes counts as inside despite rounding. Far below a pixel. */
#define EDGE_TOLERANCE 0.01

SfPoint
sf_frame_to_page (const SfFrame *self, SfPoint data)
{
  return (SfPoint){ self->area.x + sf_scale_to_unit (&self->x, data.x) * self->area.width,
                    self->area.y + (1 - sf_scale_to_unit (&self->y, data.y)) * self->area.height };
}

SfPoint
sf_frame_to_data (const SfFrame *self, SfPoint page)
{
  return (
      SfPoint){ sf_scale_from_unit (&self->x, (page.x - self->area.x) / self->area.width),
                sf_scale_from_unit (&self->y, 1 - (page.y - self->area.y) / self->area.height) };
}

gboolean
sf_frame_contains (const SfFrame *self, SfPoint page)
{
  return page.x >= self->area.x - EDGE_TOLERANCE &&
         page.x <= self->area.x + self->area.width + EDGE_TOLERANCE &&
         page.y >= self->area.y - EDGE_TOLERANCE &&
         page.y <= self->area.y + self->area.height + EDGE_TOLERANCE;
}
