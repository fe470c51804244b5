/* The vector instructions that this processor has. */
#pragma once

#include "base/base.h"

typedef enum {
  SF_VECTORS_PORTABLE,
  SF_VECTORS_AVX2,
  SF_VECTORS_AVX512,
} SfVectors;

/* The widest there is, unless sf_vectors_limit() or the variable SLOWFLOW_VECTORS (portable, avx2)
 * asks for less. */
SfVectors sf_vectors (void);
void sf_vectors_limit (SfVectors widest);
const char *sf_vectors_name (SfVectors vectors);

#ifdef __clang__
#define SF_PREFER_WIDE
#define SF_INDEPENDENT_ITERATIONS
#else
#define SF_INDEPENDENT_ITERATIONS _Pragma ("GCC ivdep")
#define SF_PREFER_WIDE ",prefer-vector-width=512"
#endif

#ifdef __x86_64__
#define SF_AVX2 __attribute__ ((target ("avx2,fma")))
#define SF_AVX512 __attribute__ ((target ("avx512f,avx512dq,avx512vl,avx512bw,fma" SF_PREFER_WIDE)))
#else
#define SF_AVX2
#define SF_AVX512
#endif

#define SF_ALWAYS_INLINE static inline __attribute__ ((always_inline))

/* Defines `name` to run the inlined function `name##_body` as compiled for sf_vectors(). */
#define SF_DEFINE_VECTORISED(name, parameters, arguments)                                          \
  SF_AVX512 static void name##_avx512 parameters                                                   \
  {                                                                                                \
    name##_body arguments;                                                                         \
  }                                                                                                \
  SF_AVX2 static void name##_avx2 parameters                                                       \
  {                                                                                                \
    name##_body arguments;                                                                         \
  }                                                                                                \
  static void name##_portable parameters                                                           \
  {                                                                                                \
    name##_body arguments;                                                                         \
  }                                                                                                \
  static void name parameters                                                                      \
  {                                                                                                \
    SfVectors vectors = sf_vectors ();                                                             \
    (vectors == SF_VECTORS_AVX512 ? name##_avx512                                                  \
     : vectors == SF_VECTORS_AVX2 ? name##_avx2                                                    \
                                  : name##_portable) arguments;                                    \
  }
