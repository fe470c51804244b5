/* Draws the parts of a scene with OpenGL, over a picture of its box and with that picture's camera.
 *
 * Emits "failed" if there is no OpenGL to be had. */
#pragma once

#include "app/jobs/figure-renderer.h"

#define SF_TYPE_GL_SCENE (sf_gl_scene_get_type ())
G_DECLARE_FINAL_TYPE (SfGlScene, sf_gl_scene, SF, GL_SCENE, GtkGLArea)

/* NULL hides it. */
void sf_gl_scene_show (SfGlScene *self, const SfPicture *picture);
