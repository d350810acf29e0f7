/*
 * shapes.h
 *	  Random disks, aimed at what is hard for the engine.
 */
#ifndef DISKCONN_SHAPES_H
#define DISKCONN_SHAPES_H

#include "dice.h"
#include "model.h"

typedef enum Shape
{
	SHAPE_THRESHOLD, /* equal disks, about to percolate */
	SHAPE_LATTICE,   /* on cell borders, exactly tangent */
	SHAPE_TANGENT,   /* within an ulp of tangent to another row */
	SHAPE_COPIES,
	SHAPE_POINTS,
	SHAPE_HEAVY_TAIL,
	SHAPE_WIDE,       /* specks under a few wide disks */
	SHAPE_CROWDS,     /* dense clumps that barely touch */
	SHAPE_WIDE_CROWD, /* a clump of wide disks over specks */
	SHAPE_NESTED,     /* radii over hundreds of binary orders */
	SHAPE_CHAIN,
	SHAPE_ARC,  /* equal disks on an arc, barely in or out of reach of a few others */
	SHAPE_RIMS, /* disks of many levels whose rims pass one cloud of specks */
	SHAPE_ISLANDS,   /* clumps of specks, under wide disks that share one tile */
	SHAPE_CELLS,     /* specks under many disks, a little wider than their tiles */
	SHAPE_MIXED_ARC, /* as the arc, with mixed radii */
	SHAPE_COUNT
} Shape;

/* Where a shape is drawn: about a point, in some unit of length. */
typedef struct Frame
{
	double x;
	double y;
	double unit;
	int64_t first_time;
	uint32_t half_gaps; /* how long it lasts */
} Frame;

extern const char *const shape_names[SHAPE_COUNT];

extern Frame random_frame(Dice *dice, const DcMetric *metric);
extern DcDisk random_disk(Dice *dice, const Model *model, Shape shape, Frame frame);

#endif
