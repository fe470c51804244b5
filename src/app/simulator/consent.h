/* The user's consent to the simulator of the document that is shown, and with it the simulator
 * itself. It holds for that command or address in that file, for as long as the document is open.
 * No text can give it. */
#pragma once

#include "app/document/document-list.h"
#include "steppers/simulator/client/simulator.h"

/* NULL while there is no consent. */
SfSimulator *sf_consent_get_simulator (SfDocumentList *documents);

/* The folder in which a command would run, or NULL if the document has none yet. */
char *sf_consent_get_folder (SfDocumentList *documents);

/* For the simulator that the session's document names. A command needs its folder. */
void sf_consent_give (SfDocumentList *documents);

/* Withdraws it if the document now names another command or address, or has another file. Our own
 * examples get it without asking, while their commands are ours. */
void sf_consent_follow (SfDocumentList *documents);

/* Starts the simulator again. It keeps the runs that were made, unless they may be out of date. */
void sf_consent_restart (SfDocumentList *documents, gboolean keeps_runs);

/* The first file that the command names, whose saving restarts it; or NULL. */
GFile *sf_consent_get_program (SfDocumentList *documents);
