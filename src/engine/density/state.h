/*
 * state.h
 *	  The density layer's workspace.
 */
#ifndef DISKCONN_DENSITY_STATE_H
#define DISKCONN_DENSITY_STATE_H

#include "engine/store/state.h"

/* What is put off until the end of the batch, by key. */
typedef struct DensityWork
{
	KeyList
		doubtful; /* sites that may be in the wrong tree, or hang on the wrong core */
	KeyList
		lightened; /* core sites that have lost the border site with their least key */
} DensityWork;

#endif
