/* The document that the command line names, with its options written in. */
#pragma once

#include "cli/arguments.h"
#include "document/document.h"

/* Prints its warnings. Every error is of the kind SF_ERROR_INPUT. */
SfDocument *sf_load_model (const SfArguments *arguments, GError **error);

/* With its place in the document if it has one. `kind` stands before the text. */
void sf_print_message (const char *model, const GError *message, const char *kind);

void sf_print_note (const char *note);

/* The cache for the document's studies. Fails if it has a simulator that has not been allowed. */
SfCache *sf_open_cache (const SfArguments *arguments, const SfDocument *document, GError **error);
