/* Makes a C function a simulator for Slowflow: a small server of the UM-Bridge protocol 1.0. */

#pragma once

#include <stdint.h>

typedef struct {
  /* Called from several threads at once. All random numbers have to come from the seed. */
  void (*evolve) (const double *state, const double *parameters, double duration, uint32_t seed,
                  double *outputs);
  unsigned states;
  unsigned parameters;
  unsigned outputs;
} Simulator;

/* Answers requests for the model "forward" on 127.0.0.1, at the port in PORT or else 4242. Returns
 * only if it cannot listen there, with an exit status. */
int serve (const Simulator *simulator);
