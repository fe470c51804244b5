#include "base/cpu.h"

static int chosen = -1;

const char *
sf_vectors_name (SfVectors vectors)
{
  static const char *const names[] = { "portable", "avx2", "avx512" };

  return names[vectors];
}

static SfVectors
detect (void)
{
#ifdef __x86_64__
  if (__builtin_cpu_supports ("avx512f") && __builtin_cpu_supports ("avx512dq") &&
      __builtin_cpu_supports ("avx512vl") && __builtin_cpu_supports ("avx512bw"))
    return SF_VECTORS_AVX512;
  if (__builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("fma"))
    return SF_VECTORS_AVX2;
#endif
  return SF_VECTORS_PORTABLE;
}

void
sf_vectors_limit (SfVectors widest)
{
  g_atomic_int_set (&chosen, (int) MIN (widest, detect ()));
}

SfVectors
sf_vectors (void)
{
  if (g_atomic_int_get (&chosen) < 0) {
    SfVectors widest = SF_VECTORS_PORTABLE;

    while (widest < SF_VECTORS_AVX512 &&
           g_strcmp0 (g_getenv ("SLOWFLOW_VECTORS"), sf_vectors_name (widest)) != 0)
      widest++;
    sf_vectors_limit (widest);
  }
  return (SfVectors) g_atomic_int_get (&chosen);
}
