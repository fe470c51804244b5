/* Shared by the files that turn statements into a model: symbols.c gives names their meaning,
 * expression.c reads operators, calls.c reads calls, random.c deals with noise and distributions,
 * and compile.c puts the model together. Each file in ../constructs reads one construct. All but
 * compile.c, differences.c, options.c, warnings.c and events.c are one recursive parser. The files
 * in ../names say which names a formula sees, and what a mistaken one may have meant. */
#pragma once

#include "base/names.h"
#include "lang/compile/compile.h"
#include "lang/parse/statements.h"

#include <gsl/gsl_rng.h>

/* Where a formula is read. In the lifting a state variable stands for its lifted value, so a
 * quantity of the model has a node for each. */
typedef enum {
  SF_AT_STATE,
  SF_AT_LIFTING,
  SF_N_PLACES,
} SfPlace;

/* The entries of a table that stand before its values. */
#define SF_TABLE_ENDS 2

typedef struct SfSymbol SfSymbol;

struct SfSymbol {
  const SfStatement *statement;
  GPtrArray *family;       /* the symbols of its kind, in the order in which `shift` counts */
  guint index;             /* in `family` */
  const SfStatement *init; /* of a state variable */
  SfSymbol *lifted;        /* likewise: its formula in the lifting */
  GArray *entries; /* of a table that has been read: SfNode, its two ends and then its values */
  gboolean is_offered_for_storing;
  int stored; /* the number of those values among the stored tables then, or −1 */
  SfNode node[SF_N_PLACES];
  enum {
    SF_UNREAD,
    SF_READING,
    SF_READ
  } progress[SF_N_PLACES];
};

typedef enum {
  SF_FAMILY_STATES,
  SF_FAMILY_PARAMETERS,
  SF_FAMILY_COORDS,
  SF_FAMILY_NUMBERS,
  SF_FAMILY_FIXED,
  SF_FAMILY_FUNCTIONS,
  SF_FAMILY_AUX,
  SF_FAMILY_LIFTED,
  SF_FAMILY_RESTRICTIONS,
  SF_FAMILY_WIENERS,
  SF_N_FAMILIES,
} SfFamily;

/* The families whose names every formula sees, with a bit for each. */
#define SF_GLOBAL_FAMILIES                                                                         \
  (1u << SF_FAMILY_STATES | 1u << SF_FAMILY_PARAMETERS | 1u << SF_FAMILY_NUMBERS |                 \
   1u << SF_FAMILY_FIXED | 1u << SF_FAMILY_WIENERS)

typedef struct {
  gsl_rng *generator; /* NULL until the first */
  gulong seed;        /* 0 for the usual one */
  double step;        /* the option dt; not positive if there is none */
  gboolean has_spare;
  double spare; /* normal number */
} SfDraws;

typedef struct {
  SfStatements statements;
  const SfSource *source;
  SfGraph *graph;
  GPtrArray *families[SF_N_FAMILIES];
  GHashTable *names[SF_N_FAMILIES]; /* key → SfSymbol */
  gboolean is_random;
  SfPrevious previous;
  gboolean uses_previous;
  double start_time;
  SfNode dt;           /* while an equation in differentials is read; or else SF_ZERO */
  GArray *components;  /* SfComponent */
  GArray *observables; /* SfNode: the arguments of `expect` */
  SfDraws draws;
  GPtrArray *warnings;
  GCancellable *cancellable;
  int depth;
  guint64 n_terms;
} SfCompiler;

/* A formula being read. */
typedef struct {
  SfCompiler *compiler;
  const SfStatement *statement;
  SfPlace place;
  SfCursor cursor;
  const SfNode *arguments; /* if the statement is a function */
} SfParser;

/* scope.c; `families` has a bit for each */
SfSymbol *sf_compiler_find (const SfCompiler *self, guint families, const char *key);
SfSuggestion sf_compiler_find_similar (const SfCompiler *self, guint families, const char *word);
SfSymbol *sf_parser_look_up (const SfParser *self, const char *key);
SfSuggestion sf_parser_find_similar (const SfParser *self, const char *word);
gboolean sf_parser_knows_value (const SfParser *self, const char *key);
gboolean sf_parser_knows_function (const SfParser *self, const char *key);

/* symbols.c */
gboolean sf_compiler_declare (SfCompiler *self, GError **error);
SfSymbol *sf_parser_find (const SfParser *self, const SfName *name, GError **error);
gboolean sf_compiler_resolve (SfCompiler *self, SfSymbol *symbol, SfPlace place, SfSpan use,
                              SfNode *node, GError **error);
gboolean sf_compiler_read_value (SfCompiler *self, const SfStatement *statement, double *value,
                                 GError **error);

/* warnings.c: one for each line */
void sf_compiler_warn (SfCompiler *self, SfSpan span, const char *message);

/* expression.c */
gboolean sf_compiler_read (SfCompiler *self, const SfStatement *statement, SfPlace place,
                           const SfNode *arguments, SfNode *node, GError **error);
gboolean sf_parser_read_sum (SfParser *self, SfNode *node, GError **error);

/* Passes the bracket that closes `open`. */
gboolean sf_parser_close_bracket (SfParser *self, const SfToken *open, GError **error);

/* unknown-names.c; the cursor is past the name that is rejected */
void sf_parser_reject_value (const SfParser *self, const SfName *name, GError **error);

/* products.c: an unknown name as a product, such as b*w for bw; or NULL */
char *sf_parser_split_name (const SfParser *self, const SfToken *name);

/* Adds the term around `token`, with the stars that it lacks, to the message and as a fix. */
void sf_parser_suggest_product (const SfParser *self, const SfToken *token, GError **error);

/* leftovers.c; those with a result return FALSE */
void sf_compiler_offer_removal (const SfCompiler *self, const SfStatement *init, GError **error);
gboolean sf_compiler_reject_unlifted (const SfCompiler *self, const SfModel *model, guint state,
                                      SfSpan fallback, GError **error);
gboolean sf_offer_new_lifting (GError **error);

/* random.c */
gboolean sf_compiler_split_noise (SfCompiler *self, SfModel *model, GError **error);
gboolean sf_compiler_read_distributions (SfCompiler *self, SfModel *model, GError **error);
gboolean sf_compiler_finish_expectations (SfCompiler *self, SfModel *model, GError **error);
gboolean sf_parser_add_component (SfParser *self, const SfName *name, SfShape shape,
                                  const SfNode *arguments, SfNode *node, GError **error);
gboolean sf_parser_add_expectation (SfParser *self, const SfName *name, SfNode *node,
                                    GError **error);

static inline SfSymbol *
sf_compiler_member (const SfCompiler *self, SfFamily family, guint index)
{
  return self->families[family]->pdata[index];
}

static inline gboolean
sf_compiler_uses (const SfCompiler *self, SfNode node, SfInputKind kind)
{
  return (sf_graph_node (self->graph, node)->uses & SF_USES (kind)) != 0;
}

/* Reads an equation, which may be written in differentials. */
gboolean sf_compiler_read_equation (SfCompiler *self, const SfStatement *statement, SfNode *node,
                                    GError **error);

/* draws.c: the arguments of this function if it draws a number in this formula, or else 0 */
guint sf_parser_count_draw_arguments (const SfParser *self, const SfName *name);
gboolean sf_parser_draw (SfParser *self, const SfName *name, const SfNode *arguments, SfNode *node,
                         GError **error);

/* Reads the tables that draw numbers, in the order of their lines. */
gboolean sf_compiler_draw_tables (SfCompiler *self, GError **error);

/* events.c */
gboolean sf_compiler_read_events (SfCompiler *self, SfModel *model, GError **error);

/* differences.c */
void sf_compiler_check_lines (SfCompiler *self);
void sf_compiler_check_arguments (SfCompiler *self, const SfStatement *function);
void sf_compiler_check_value (SfCompiler *self, const SfStatement *statement);
void sf_parser_check_order (SfParser *self, const SfSymbol *symbol, SfSpan use);
void sf_parser_check_index_value (SfParser *self, const SfToken *bracket, int index);
void sf_parser_check_shift (SfParser *self, const SfSymbol *from, const SfSymbol *to, SfSpan use);
void sf_parser_check_remainder (SfParser *self, const SfNode *arguments, SfNode result, SfSpan use);

/* options.c */
gboolean sf_compiler_read_options (SfCompiler *self, SfModel *model, GError **error);

/* tables.c */
const GArray *sf_compiler_read_table (SfCompiler *self, SfSymbol *table, GError **error);
gboolean sf_compiler_look_up (SfCompiler *self, SfSymbol *table, SfNode x, SfNode *node,
                              GError **error);

/* special.c */
gboolean sf_parser_read_special (SfParser *self, const SfSymbol *special, const SfName *use,
                                 SfNode index, SfNode *node, GError **error);

/* expression.c: counts terms toward the limit */
gboolean sf_compiler_count_terms (SfCompiler *self, guint64 terms, SfSpan span, GError **error);

/* previous.c; the cursor is past the opening bracket */
gboolean sf_parser_read_previous (SfParser *self, const SfName *name, SfNode *node, GError **error);

/* calls.c; the cursor is past the opening bracket */
gboolean sf_parser_read_call (SfParser *self, const SfName *name, SfNode *node, GError **error);
