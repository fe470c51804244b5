/* Statements gathered into the lines that they were written as. An array is one line again. */
#pragma once

#include "lang/mathematics/syntax-tree.h"
#include "lang/parse/statements.h"

typedef struct {
  const SfStatement *statement; /* of an array, its first */
  const char *spelling;         /* of its name, without indices and without the d of dx/dt */
  SfSyntax *name;               /* with the indices; NULL if the spelling is all of it */
  gboolean is_implied;          /* a noise that a formula has declared by using it */
} SfLineItem;

typedef struct {
  GArray *items; /* SfLineItem: a definition, those of a list, or an event and its resets */
  SfSyntax *first, *last; /* the range of j, or NULL */
} SfLine;

/* An array of SfLine, without options and initial values. It points into the statements. */
GPtrArray *sf_lines_new (const SfStatements *statements);
