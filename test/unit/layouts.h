/*
 * layouts.h
 *	  Tables of any size that are costly for the engine, or have been.
 */
#ifndef DISKCONN_LAYOUTS_H
#define DISKCONN_LAYOUTS_H

#include "dice.h"
#include "engine/engine.h"

/* Row i of n.  A layout's first rows are the ones to which it owes its cost. */
typedef DcDisk Placing(Dice *dice, uint32_t i, uint32_t n, double knob);

typedef struct Layout
{
	const char *name;
	Placing *place;
	double knob;             /* each placing says what it means */
	uint32_t rows_per_mover; /* so many rows have one of those first ones */
	uint32_t rows_per_group; /* or zero if there are no groups */
	double metres;           /* in its unit of length, on the globe */
} Layout;

extern const Layout layouts[];
extern const size_t layout_count;

/* The layout of this name, or NULL. */
extern const Layout *layout_named(const char *name);

/* Draws row i of n afresh.  Its key and any time are i, and its group points at *group. */
extern DcRow layout_row(const Layout *layout, const DcMetric *metric, Dice *dice,
						uint32_t i, uint32_t n, uint32_t *group);

#endif
