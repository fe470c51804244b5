/* Shows the pictures of a preview: one, or the frames of an animation in turn. */
#pragma once

#include "app/export/export-job.h"

/* The job must have finished, with one frame or more. NULL only stops what is playing. */
void sf_export_preview_show (GtkPicture *picture, SfExportJob *job);
