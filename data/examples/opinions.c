/* Agents on a random network, each with four friends and an opinion of +1 or -1. Once in a unit of
 * time on average, an agent thinks again, and chooses +1 with the probability
 *
 *   (1 + tanh (bias + conformity · sum of the friends' opinions)) / 2.
 *
 * This is Glauber's dynamics for the Ising model, whose equilibria on such a network are those of
 * the Bethe lattice. To build it:
 *
 *   libraries=$(pkg-config --cflags --libs libsoup-3.0 json-glib-1.0)
 *   cc -O2 -o opinions opinions.c server.c $libraries -lm
 */

#include "server.h"

#include <glib.h>
#include <math.h>

#define AGENTS 10000
#define FRIENDS 4

typedef struct {
  guint16 friends[AGENTS][FRIENDS];
  guint8 in_favour[AGENTS];
} Network;

G_STATIC_ASSERT (AGENTS <= G_MAXUINT16);

/* SplitMix64, by Steele, Lea and Flood. */
static guint32
random_bits (guint64 *generator)
{
  guint64 z = *generator += 0x9e3779b97f4a7c15;

  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return (guint32) (z >> 32);
}

static double
random_fraction (guint64 *generator)
{
  return random_bits (generator) / (G_MAXUINT32 + 1.0);
}

static guint16
random_below (guint64 *generator, guint limit)
{
  return (guint16) (((guint64) random_bits (generator) * limit) >> 32);
}

/* Seats all agents in a ring, in a random order, which gives each two friends; and then again. */
static void
make_friends (Network *network, guint64 *generator)
{
  guint16 ring[AGENTS] = { 0 };

  for (guint slot = 0; slot < FRIENDS; slot += 2) {
    for (guint16 i = 0; i < AGENTS; i++) {
      guint16 seat = random_below (generator, i + 1U);

      ring[i] = ring[seat];
      ring[seat] = i;
    }
    for (guint i = 0; i < AGENTS; i++) {
      guint16 left = ring[i];
      guint16 right = ring[(i + 1) % AGENTS];

      network->friends[left][slot] = right;
      network->friends[right][slot + 1] = left;
    }
  }
}

static guint
friends_in_favour (const Network *network, guint agent)
{
  guint count = 0;

  for (guint slot = 0; slot < FRIENDS; slot++)
    count += network->in_favour[network->friends[agent][slot]];
  return count;
}

/* The mean opinion, and the mean product of two friends' opinions. */
static void
measure (const Network *network, double *outputs)
{
  double opinion = 0;
  double agreement = 0;

  for (guint agent = 0; agent < AGENTS; agent++) {
    double own = 2.0 * network->in_favour[agent] - 1;

    opinion += own;
    agreement += own * (2.0 * friends_in_favour (network, agent) - FRIENDS);
  }
  outputs[0] = opinion / AGENTS;
  outputs[1] = agreement / (AGENTS * FRIENDS);
}

/* No random number depends on an opinion, so runs with one seed and nearby states differ in few
 * agents. */
static void
evolve (const double *state, const double *parameters, double duration, uint32_t seed,
        double *outputs)
{
  g_autofree Network *network = g_new0 (Network, 1);
  double bias = parameters[0];
  double conformity = parameters[1];
  double chance[FRIENDS + 1];
  guint64 generator = seed;

  /* Rounded up or down by chance, so that the mean over the seeds is exactly the state. */
  double supporters = floor (AGENTS * (1 + state[0]) / 2 + random_fraction (&generator));

  /* Friends start out with unrelated opinions. Healing lets them come to agree. */
  for (guint agent = 0; agent < AGENTS; agent++)
    network->in_favour[agent] = agent < supporters;
  make_friends (network, &generator);

  for (guint count = 0; count <= FRIENDS; count++)
    chance[count] = (1 + tanh (bias + conformity * (2.0 * count - FRIENDS))) / 2;
  for (gint64 turns = llround (duration * AGENTS); turns > 0; turns--) {
    guint agent = random_below (&generator, AGENTS);

    network->in_favour[agent] =
        random_fraction (&generator) < chance[friends_in_favour (network, agent)];
  }
  measure (network, outputs);
}

int
main (void)
{
  return serve (&(Simulator){ .evolve = evolve, .states = 1, .parameters = 2, .outputs = 2 });
}
