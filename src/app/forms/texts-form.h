/* Rows for a panel's title, the labels of its axes and the entries of its legend. */
#pragma once

#include "app/forms/form.h"

void sf_texts_form_add_title (GtkGrid *grid, const SfFormTarget *target);
void sf_texts_form_add_label (GtkGrid *grid, const SfFormTarget *target, guint axis,
                              const char *title);

/* With a heading, unless there is no legend. */
void sf_texts_form_add_legend (GtkGrid *grid, const SfFormTarget *target);

/* All of those. */
GtkWidget *sf_texts_form_new (const SfFormTarget *target);

/* Such as “Across”. */
const char *sf_texts_form_get_direction (const SfFigure *figure, guint axis);
