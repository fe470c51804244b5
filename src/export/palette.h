/* The few colours of a GIF, chosen so that the flat colours of a figure stay exact. */
#pragma once

#include "base/base.h"

/* A GIF has 256, and one of those stands for a pixel that stays as it was. */
#define SF_PALETTE_SIZE 255

/* Colours are 0xRRGGBB; higher bits are ignored. */
typedef struct {
  guint32 colours[SF_PALETTE_SIZE];
  guint count;
  GHashTable *seen; /* colour → how often, until they are chosen; then → its index and 1 */
} SfPalette;

void sf_palette_init (SfPalette *self);
void sf_palette_clear (SfPalette *self);

/* First count the colours of some pictures, and then choose. */
void sf_palette_count (SfPalette *self, const guint32 *pixels, gsize count);
void sf_palette_choose (SfPalette *self);

/* The index of the nearest colour for each pixel. */
void sf_palette_map (SfPalette *self, const guint32 *pixels, gsize count, guint8 *indices);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (SfPalette, sf_palette_clear)
