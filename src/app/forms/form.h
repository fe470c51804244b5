/* What the forms share with which a panel is set up. Each is made anew when it is shown, and writes
 * into the document as the user types. */
#pragma once

#include "app/document/session.h"
#include "app/plot/canvas.h"

/* The panel that a form is for. The session and the canvas outlast the form. */
typedef struct {
  SfSession *session;
  SfCanvas *canvas;
  const char *panel;      /* its name in [panels]; interned */
  const SfFigure *figure; /* before [panels] is applied; only while the form is made */
} SfFormTarget;

/* Sets a key of the panel, or takes it away. `source` is as for sf_open_document_set_text(). */
void sf_form_write (const SfFormTarget *target, const char *key, const char *value,
                    gconstpointer source);

/* An entry for a text of the panel, with a button that brings back `own`: the program's markup. */
GtkWidget *sf_form_new_text_entry (const SfFormTarget *target, const char *key, const char *own,
                                   const char *name);

GtkGrid *sf_form_new_grid (void);

/* Both go below what the grid has. */
void sf_form_add_heading (GtkGrid *grid, const char *heading);
void sf_form_add_row (GtkGrid *grid, const char *title, GtkWidget *control);

/* A popover that scrolls if the form is tall. */
GtkWidget *sf_form_new_popover (GtkWidget *form);
