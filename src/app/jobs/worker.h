/* A thread that works on the newest job and on nothing else. */
#pragma once

#include "base/base.h"

typedef struct SfWorker SfWorker;

/* Runs on the worker's thread. */
typedef void (*SfJobFunc) (SfWorker *worker, gpointer data, GCancellable *cancellable);

/* Runs on the main thread. `message` is released afterwards. */
typedef void (*SfDeliverFunc) (gpointer message, gpointer user_data);

SfWorker *sf_worker_new (const char *name, SfDeliverFunc deliver, GDestroyNotify message_free,
                         gpointer user_data);

/* Cancels the job and waits for it to stop. Nothing is delivered afterwards. */
void sf_worker_free (SfWorker *self);

/* Cancels the job before. Nothing more of that one is delivered. */
void sf_worker_submit (SfWorker *self, SfJobFunc func, gpointer data, GDestroyNotify data_free);
void sf_worker_cancel (SfWorker *self);

/* Cancels the job, but still delivers what it posts as it ends. */
void sf_worker_interrupt (SfWorker *self);

/* Holds the present job at its next sf_worker_post(). A new job runs free. */
void sf_worker_set_paused (SfWorker *self, gboolean paused);

/* For the job: sends a message, in place of any that the main thread has not taken yet. */
void sf_worker_post (SfWorker *self, gpointer message);
