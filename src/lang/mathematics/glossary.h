/* How the names of a document are set. Names ignore case, so each is set as it was declared. No two
 * look alike: where `eps` and `epsilon` are both declared, neither becomes ε. */
#pragma once

#include "lang/mathematics/notation.h"
#include "lang/parse/statements.h"

typedef enum {
  SF_NAMES_OF_VALUES,
  SF_NAMES_OF_COORDS,
  SF_NAMES_OF_FUNCTIONS,
  SF_N_NAME_SETS,
} SfNameSet;

typedef struct {
  char *spelling;
  SfStatementKind kind;
} SfDeclaration;

typedef struct SfGlossary SfGlossary;

SfGlossary *sf_glossary_new (void);
void sf_glossary_free (SfGlossary *self);

/* Enters the name that a statement declares, and its arguments. Of an array, it is the part before
 * the index. */
void sf_glossary_declare (SfGlossary *self, const SfStatement *statement, const char *spelling,
                          gboolean is_array);

/* NULL if the document declares no such name. */
const SfDeclaration *sf_glossary_find (const SfGlossary *self, SfNameSet set, const char *key,
                                       gboolean is_array);

/* Whether a name of the document is set as this text. */
gboolean sf_glossary_is_taken (const SfGlossary *self, const char *text);

/* `tau_m` becomes τ with the subscript m. It takes over `indices`, which may be NULL, and adds them
 * to the subscript. */
SfMath *sf_glossary_set_name (const SfGlossary *self, const char *spelling, SfMath *indices);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (SfGlossary, sf_glossary_free)
