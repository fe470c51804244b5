#include "steppers/ensemble/random.h"

#include "base/cpu.h"

#include <Random123/philox.h>

#define HALF (SF_LANES / 2)
#define ROUNDS 10

static void
draw_portably (const SfDraw *draw, guint32 *words)
{
  philox4x32_key_t key = { { (guint32) draw->seed, (guint32) (draw->seed >> 32) } };

  for (guint32 i = 0; i < SF_COUNTERS_PER_BLOCK; i++) {
    philox4x32_ctr_t counter = { { draw->counter[0] + i, draw->counter[1], draw->counter[2],
                                   draw->counter[3] } };
    philox4x32_ctr_t out = philox4x32 (counter, key);

    memcpy (words + 2 * i, out.v, 2 * sizeof (guint32));
    memcpy (words + HALF + 2 * i, out.v + 2, 2 * sizeof (guint32));
  }
}

#ifdef __x86_64__
#include <immintrin.h>

/* The same rounds with one counter to each 64-bit lane, whose low half alone counts. Several
 * vectors go through them side by side, to hide the latency of the products. */
#define DEFINE_DRAW(name, target, bytes, ways, multiply)                                           \
  target static void name (const SfDraw *draw, guint32 *words)                                     \
  {                                                                                                \
    typedef guint64 Words __attribute__ ((vector_size (bytes), aligned (4), may_alias));           \
    const Words zero = { 0 };                                                                      \
    Words offsets;                                                                                 \
                                                                                                   \
    for (guint i = 0; i < (bytes) / 8; i++)                                                        \
      offsets[i] = i;                                                                              \
    for (guint first = 0; first < SF_COUNTERS_PER_BLOCK; first += (ways) * (bytes) / 8) {          \
      Words a[ways], b[ways], c[ways], e[ways];                                                    \
      guint32 k0 = (guint32) draw->seed, k1 = (guint32) (draw->seed >> 32);                        \
                                                                                                   \
      _Pragma ("GCC unroll 4") for (guint w = 0; w < (ways); w++)                                  \
      {                                                                                            \
        a[w] = offsets + (draw->counter[0] + first + w * (bytes) / 8);                             \
        b[w] = zero + draw->counter[1];                                                            \
        c[w] = zero + draw->counter[2];                                                            \
        e[w] = zero + draw->counter[3];                                                            \
      }                                                                                            \
      _Pragma ("GCC unroll 10") for (int round = 0; round < ROUNDS;                                \
                                     round++, k0 += PHILOX_W32_0, k1 += PHILOX_W32_1)              \
          _Pragma ("GCC unroll 4") for (guint w = 0; w < (ways); w++)                              \
      {                                                                                            \
        Words p = (Words) multiply (a[w], zero + PHILOX_M4x32_0),                                  \
              q = (Words) multiply (c[w], zero + PHILOX_M4x32_1);                                  \
                                                                                                   \
        a[w] = q >> 32 ^ b[w] ^ k0;                                                                \
        c[w] = p >> 32 ^ e[w] ^ k1;                                                                \
        b[w] = q;                                                                                  \
        e[w] = p;                                                                                  \
      }                                                                                            \
      _Pragma ("GCC unroll 4") for (guint w = 0; w < (ways); w++)                                  \
      {                                                                                            \
        *(Words *) (words + 2 * first + w * (bytes) / 4) = (a[w] & 0xffffffffu) | b[w] << 32;      \
        *(Words *) (words + HALF + 2 * first + w * (bytes) / 4) =                                  \
            (c[w] & 0xffffffffu) | e[w] << 32;                                                     \
      }                                                                                            \
    }                                                                                              \
  }

#define MULTIPLY_256(a, b) _mm256_mul_epu32 ((__m256i) (a), (__m256i) (b))
#define MULTIPLY_512(a, b) _mm512_mul_epu32 ((__m512i) (a), (__m512i) (b))

DEFINE_DRAW (draw_avx2, SF_AVX2, 32, 2, MULTIPLY_256)
DEFINE_DRAW (draw_avx512, SF_AVX512, 64, 4, MULTIPLY_512)
#else
#define draw_avx2 draw_portably
#define draw_avx512 draw_portably
#endif

void
sf_draw_words (const SfDraw *draw, guint32 *words)
{
  SfVectors vectors = sf_vectors ();

  if (vectors == SF_VECTORS_AVX512)
    draw_avx512 (draw, words);
  else if (vectors == SF_VECTORS_AVX2)
    draw_avx2 (draw, words);
  else
    draw_portably (draw, words);
}

void
sf_draw_uniforms (const SfDraw *draw, double *values)
{
  guint32 words[SF_LANES];

  sf_draw_words (draw, words);
  SF_FOR_LANES (lane)
    values[lane] = (words[lane] + 0.5) * 0x1p-32;
}

SF_ALWAYS_INLINE guint32
bits_of (float value)
{
  guint32 bits;

  memcpy (&bits, &value, sizeof bits);
  return bits;
}

SF_ALWAYS_INLINE float
from_bits (guint32 bits)
{
  float value;

  memcpy (&value, &bits, sizeof value);
  return value;
}

/* Three short loops, since one long one would be a single chain of dependent operations. */
SF_ALWAYS_INLINE void
transform_body (const guint32 *restrict words, double *restrict values)
{
  float radii[HALF], normals[SF_LANES];

  /* The radius is √(−2 ln u). u has 32 bits where it is small: 31 of this word and one of the
   * angle's. */
  for (int i = 0; i < HALF; i++) {
    float u = (float) (gint32) (words[i] >> 1) + (words[HALF + i] & 4 ? 0.75f : 0.25f);
    guint32 shifted = bits_of (u) + (0x3f800000u - 0x3f3504f3u);
    float k = (float) ((gint32) (shifted >> 23) - (127 + 31)),
          f = from_bits ((shifted & 0x007fffffu) + 0x3f3504f3u) - 1;

    /* −2·ln(1 + f)/f for √½ ≤ 1 + f < √2, fitted to 5e-7. */
    float series =
        -1.99999989f +
        f * (1.00000726f +
             f * (-0.666702283f +
                  f * (0.499401434f +
                       f * (-0.397971301f +
                            f * (0.344940266f + f * (-0.324683796f + f * 0.202681135f))))));

    radii[i] = sqrtf (fabsf (f * series + k * (float) (-2 * G_LN2)));
  }

  /* An angle within ±π/4; three more bits swap the two results and choose their signs. */
  for (int i = 0; i < HALF; i++) {
    guint32 word = words[HALF + i];
    float angle = (float) (gint32) ((word << 1 & ~0xfu) | 8) * (float) (G_PI_4 * 0x1p-31),
          z = angle * angle;
    float sine =
        angle * (0.999999997f + z * (-0.166666507f + z * (0.00833203633f + z * -0.000195039631f)));
    float cosine = 0.999999972f + z * (-0.499998566f + z * (0.0416550209f + z * -0.00135858439f));
    guint32 first = bits_of (word & 1 ? sine : cosine) ^ (word & 0x80000000u),
            second = bits_of (word & 1 ? cosine : sine) ^ (word & 2) << 30;

    normals[i] = radii[i] * from_bits (first);
    normals[HALF + i] = radii[i] * from_bits (second);
  }
  SF_FOR_LANES (lane)
    values[lane] = normals[lane];
}

SF_DEFINE_VECTORISED (transform, (const guint32 *restrict words, double *restrict values),
                      (words, values))

void
sf_draw_normals (const SfDraw *draw, double *values)
{
  _Alignas(64) guint32 words[SF_LANES];

  sf_draw_words (draw, words);
  transform (words, values);
}
