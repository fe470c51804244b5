#include "render/theme.h"

static SfRgb
unpack (guint32 rgb)
{
  return (SfRgb){ (rgb >> 16) / 255.0, (rgb >> 8 & 0xff) / 255.0, (rgb & 0xff) / 255.0 };
}

SfRgb
sf_theme_scale (SfTheme theme, gboolean pale, double unit)
{
  /* Each runs one way in lightness, so that it survives a grey print. */
  static const guint32 stops[2][3][4] = {
    { { 0x3b1a70, 0x2a6f9e, 0x2fa884, 0xd9b310 },
      { 0x8068e0, 0x4aa3d8, 0x4fd0a0, 0xf7e35a },
      { 0x000000, 0x404040, 0x7d7d7d, 0xb8b8b8 } },
    { { 0xffffff, 0xfdeec2, 0xf7c98a, 0xe8996b },
      { 0x1e1e1e, 0x3f3522, 0x69492a, 0x96583a },
      { 0xffffff, 0xebebeb, 0xd2d2d2, 0xb0b0b0 } },
  };
  double place = 3 * fmin (fmax (unit, 0), 1);
  int index = (int) fmin (place, 2);
  SfRgb a = unpack (stops[pale][theme][index]), b = unpack (stops[pale][theme][index + 1]);

  place -= index;
  return (SfRgb){ a.red + place * (b.red - a.red), a.green + place * (b.green - a.green),
                  a.blue + place * (b.blue - a.blue) };
}

SfRgb
sf_theme_colour (SfTheme theme, SfColour colour)
{
  /* The light hues are Okabe and Ito's, darkened where a thin line needs it. */
  static const guint32 colours[SF_N_COLOURS][3] = {
    [SF_COLOUR_FOREGROUND] = { 0x1d1d20, 0xf0f0f0, 0x000000 },
    [SF_COLOUR_MUTED] = { 0x6b6b72, 0xa8a8ae, 0x666666 },
    [SF_COLOUR_FAINT] = { 0xbcbcc3, 0x5b5b62, 0xbbbbbb },
    [SF_COLOUR_SHADE] = { 0xececef, 0x303034, 0xececec },
    [SF_COLOUR_BACKGROUND] = { 0xffffff, 0x1e1e1e, 0xffffff },
    [SF_COLOUR_BLUE] = { 0x0063a6, 0x62aef5, 0x111111 },
    [SF_COLOUR_RED] = { 0xd55e00, 0xff8a4c, 0x555555 },
    [SF_COLOUR_GREEN] = { 0x009e73, 0x35cf9f, 0x888888 },
    [SF_COLOUR_PALE_GREEN] = { 0x9bd8c4, 0x2c6654, 0xc8c8c8 },
    [SF_COLOUR_PURPLE] = { 0xb5589a, 0xe39bcb, 0x555555 },
    [SF_COLOUR_ORANGE] = { 0xd99000, 0xf5bd45, 0x7a7a7a },
    [SF_COLOUR_SKY] = { 0x3a9fd9, 0x86d0f7, 0x9a9a9a },
  };

  return unpack (colours[colour][theme]);
}
