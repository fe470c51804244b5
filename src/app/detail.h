/* The popover with a closer look at one point of a figure. */
#pragma once

#include "app/canvas.h"
#include "app/session.h"

/* Opens it for the detail next to `place`, if the canvas's figure has any. */
void sf_detail_show (SfCanvas *canvas, SfSession *session, SfPoint place);
