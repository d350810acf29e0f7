/*
 * bench.h
 *	  The benchmark's cases that time the engine alone, with no server around it.
 */
#ifndef DISKCONN_BENCH_H
#define DISKCONN_BENCH_H

#include "engine/engine.h"

typedef struct Trial
{
	DcRow *rows; /* unit disks at the origin, for the case to arrange */
	size_t count;
	double parameter; /* the case says what it means */
	DcOptions options;
	uint64_t memory_bytes; /* set by the cases that report it */
} Trial;

/* Returns seconds. */
typedef double Case(Trial *trial);

/* dynamic.c */
extern Case slowest_move, wide_disk, cut_chain, build_copies, skim_arc, circle_rosette,
	concentric_rings;

/* strategies.c */
extern Case append, delete_at_random, delete_widest_first, delete_nested;

/* questions.c */
extern Case sample, reveal;

/* rig.c */
extern _Noreturn void fail(const char *complaint);
extern double now(void);
extern DcEngine *build(const Trial *trial, size_t count);
extern void apply(DcEngine *engine, const DcChange *changes, size_t count);
extern DcStats stats_of(DcEngine *engine);
extern double side_for(size_t count);
extern void scatter(DcRow *rows, size_t count, double side);
extern void project(const Trial *trial, DcRow *rows, size_t count);
extern DcRow *unit_disks(size_t count);
extern void shuffle(DcRow *rows, size_t count);

static inline void
require(bool condition, const char *complaint)
{
	if (!condition)
		fail(complaint);
}

#endif
