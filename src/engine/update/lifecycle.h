/*
 * lifecycle.h
 *	  What the public functions share about an engine's life.
 */
#ifndef DISKCONN_UPDATE_LIFECYCLE_H
#define DISKCONN_UPDATE_LIFECYCLE_H

#include "engine/update/layout.h"

#define MAX_ROWS INT32_MAX

/*
 * Gets this process ready to use the engine.  Returns DC_BROKEN if a write failed, or
 * if the engine is not in this phase.
 */
extern DcStatus engine_enter(DcEngine *e, Phase phase);

/* engine_enter(), which also loads PROJ if the metric is geodesic. */
extern DcStatus engine_enter_to_measure(DcEngine *e, Phase phase);

/* GUARD(), for a function that needs the engine in some phase. */
#define ENTER(e, phase)                                                                \
	do                                                                                 \
	{                                                                                  \
		DcStatus entered = engine_enter_to_measure(e, phase);                          \
                                                                                       \
		if (entered != DC_OK)                                                          \
			return entered;                                                            \
		GUARD(e);                                                                      \
	} while (0)

/* Frees an engine's shared state, and that of any successor. */
extern void engine_release(const DcHost *host, DcHandle handle);

/* Counts a new row, or fails if it cannot be held. */
extern void engine_admit(DcEngine *e, const DcDisk *disk);

/*
 * The horizon for an engine's widest site.  With times, a site much wider than the grid
 * allowed for would lie in cells far too small for it.
 */
static inline double
next_horizon(const DcEngine *e)
{
	return e->tree->widest * (e->geometry.timed ? 16 : 0x1p12);
}

#endif
