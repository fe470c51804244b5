/* Small things that several widgets need. */
#pragma once

#include "base/base.h"

#include <adwaita.h>

#define SF_UI(name) SF_RESOURCE_PREFIX "/ui/" name ".ui"

void sf_widget_unparent_children (GtkWidget *widget);

/* Leaves the label alone if it shows this already, which saves laying out the window again. */
void sf_label_update (GtkLabel *label, const char *text);

/* The label is cut short if need be, unless it has a subscript or a superscript, of which Pango
 * then loses track. */
void sf_label_set_short_markup (GtkLabel *label, const char *markup);

/* For a tooltip that changes often: GTK's own setter waits for the display to say where the pointer
 * is. `markup` may be NULL. */
void sf_widget_update_tooltip (GtkWidget *widget, const char *markup);

/* Lets the choice that a list shows be cut short, so that the window can be narrow. Its items are
 * of this type, and have their text in this property. */
void sf_drop_down_ellipsize (GtkDropDown *list, GType type, const char *property);

/* For what stands in a pane that scrolls: the wheel then changes none of the scales and spin
 * buttons in this widget as they pass under the pointer. */
void sf_widget_ignore_wheel (GtkWidget *widget);

/* Takes over the action. The controller belongs to the widget. */
GtkEventController *sf_widget_add_key (GtkWidget *widget, guint key, GdkModifierType modifiers,
                                       GtkShortcutAction *action);

void sf_window_close_on_escape (GtkWindow *window);
