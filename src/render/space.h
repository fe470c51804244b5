/* A scene in parallel projection: its box with ticks and labels, and its parts. */
#pragma once

#include "render/painter.h"

/* Sets the frame's camera and projection. Its area becomes the room for the box and its labels. */
void sf_set_projection (SfPainter *self, const SfScene *scene);
gboolean sf_draw_scene (const SfPainter *self, const SfScene *scene, GError **error);
