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

static double
get_pixel (const SfScale *scale, double value, double pixels)
{
  return (scale->high - scale->low) / pixels * (scale->logarithmic ? G_LN10 * value : 1);
}

SfPoint
sf_frame_get_pixel (const SfFrame *self, SfPoint data)
{
  return (SfPoint){ get_pixel (&self->x, data.x, self->area.width),
                    get_pixel (&self->y, data.y, self->area.height) };
}

gboolean
sf_frame_contains (const SfFrame *self, SfPoint page)
{
  return page.x >= self->area.x - EDGE_TOLERANCE &&
         page.x <= self->area.x + self->area.width + EDGE_TOLERANCE &&
         page.y >= self->area.y - EDGE_TOLERANCE &&
         page.y <= self->area.y + self->area.height + EDGE_TOLERANCE;
}

gboolean
sf_segment_crosses (SfPoint a, SfPoint b, const cairo_rectangle_t *box)
{
  SfPoint along = { b.x - a.x, b.y - a.y };
  SfPoint apart = { 2 * box->x + box->width - a.x - b.x, 2 * box->y + box->height - a.y - b.y };

  return fabs (apart.x) < box->width + fabs (along.x) &&
         fabs (apart.y) < box->height + fabs (along.y) &&
         fabs (along.x * apart.y - along.y * apart.x) <=
             fabs (along.x) * box->height + fabs (along.y) * box->width;
}
