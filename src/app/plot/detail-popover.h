/* The popover with a closer look at one point of a figure. */
#pragma once

#include "app/document/session.h"
#include "app/plot/canvas.h"

/* Opens it for the detail next to `place`, if the canvas's figure has any. */
void sf_detail_popover_show (SfCanvas *canvas, SfSession *session, SfPoint place);
