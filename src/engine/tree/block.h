/*
 * block.h
 *	  Sites stored eight at a time, column by column, for vector instructions.
 *
 * A vacant slot has NaN for its first coordinate, so that it touches nothing.
 */
#ifndef DISKCONN_TREE_BLOCK_H
#define DISKCONN_TREE_BLOCK_H

#include "engine/base/mask.h"
#include "engine/store/state.h"

#define BLOCK_SLOTS 8
#define NO_SLOT UINT32_MAX

typedef struct SiteBlock
{
	Ref vertex[BLOCK_SLOTS];
	Key key[BLOCK_SLOTS];
	double radius[BLOCK_SLOTS];

	/* The position; on the globe, longitude and latitude; then any of the two below. */
	double column[][BLOCK_SLOTS];
} SiteBlock;

typedef struct TimeColumn
{
	Instant time[BLOCK_SLOTS];
} TimeColumn;

typedef struct DensityColumns
{
	Key least[BLOCK_SLOTS];
	uint32_t weight[BLOCK_SLOTS];
	uint32_t neighbors[BLOCK_SLOTS];
} DensityColumns;

/* Works out which columns an engine's blocks have. */
extern void blocks_lay_out(DcEngine *e);

/* A block's times, in an engine that has them. */
static inline TimeColumn *
block_times(const DcEngine *e, const SiteBlock *block)
{
	return (void *) block->column[e->time_column];
}

/* A block's columns for min_points, in an engine that has them. */
static inline DensityColumns *
block_density(const DcEngine *e, const SiteBlock *block)
{
	return (void *) block->column[e->density_column];
}

/* The block that has a slot.  Slots count from the first of an array of blocks. */
static inline SiteBlock *
block_of(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	return (SiteBlock *) ((char *) blocks +
						  (size_t) (slot / BLOCK_SLOTS) * e->block_size);
}

/* Where a slot keeps its site's vertex. */
static inline Ref *
slot_vertex(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	return &block_of(e, blocks, slot)->vertex[slot % BLOCK_SLOTS];
}

/* The key of a slot's site. */
static inline Key
slot_key(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	return block_of(e, blocks, slot)->key[slot % BLOCK_SLOTS];
}

/* Whether a slot has no site. */
static inline bool
slot_is_vacant(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	return isnan(block_of(e, blocks, slot)->column[0][slot % BLOCK_SLOTS]);
}

/* Empties a slot.  Its vertex stays readable. */
static inline void
slot_vacate(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	block_of(e, blocks, slot)->column[0][slot % BLOCK_SLOTS] = NAN;
}

/* A copy of a slot's site. */
static inline Site
slot_site(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	const SiteBlock *block = block_of(e, blocks, slot);
	uint32_t i = slot % BLOCK_SLOTS;
	Site site = {.key = block->key[i],
				 .radius = block->radius[i],
				 .at = {block->column[0][i], block->column[1][i]},
				 .vertex = block->vertex[i]};

	if (is_globe(&e->geometry))
	{
		site.at[2] = block->column[2][i];
		site.longitude = block->column[3][i];
		site.latitude = block->column[4][i];
	}
	if (e->geometry.timed)
		site.time = block_times(e, block)->time[i];
	if (e->dense)
	{
		site.least = block_density(e, block)->least[i];
		site.weight = block_density(e, block)->weight[i];
		site.neighbors = block_density(e, block)->neighbors[i];
	}
	return site;
}

/* Writes a site to a slot, but for its vertex.  Reads only the fields that the engine uses. */
static inline void
slot_fill_row(const DcEngine *e, SiteBlock *blocks, uint32_t slot, const Site *site)
{
	SiteBlock *block = block_of(e, blocks, slot);
	uint32_t i = slot % BLOCK_SLOTS;

	block->key[i] = site->key;
	block->radius[i] = site->radius;
	block->column[0][i] = site->at[0];
	block->column[1][i] = site->at[1];
	if (is_globe(&e->geometry))
	{
		block->column[2][i] = site->at[2];
		block->column[3][i] = site->longitude;
		block->column[4][i] = site->latitude;
	}
	if (e->geometry.timed)
		block_times(e, block)->time[i] = site->time;
	if (e->dense)
	{
		block_density(e, block)->least[i] = site->least;
		block_density(e, block)->weight[i] = site->weight;
		block_density(e, block)->neighbors[i] = site->neighbors;
	}
}

/* Writes a site to a slot, its vertex included. */
static inline void
slot_fill(const DcEngine *e, SiteBlock *blocks, uint32_t slot, const Site *site)
{
	slot_fill_row(e, blocks, slot, site);
	*slot_vertex(e, blocks, slot) = site->vertex;
}

/* Room for one block outside the arena. */
typedef union LocalBlock
{
	unsigned char bytes[sizeof(SiteBlock) + sizeof(double[5][BLOCK_SLOTS]) +
						sizeof(TimeColumn) + sizeof(DensityColumns)];
	SiteBlock block;
} LocalBlock;

/* Makes a block of just this site, in slot 0 and with no vertex, and returns it. */
static inline SiteBlock *
local_block(const DcEngine *e, LocalBlock *local, const Site *site)
{
	SiteBlock *block = &local->block;

	*local = (LocalBlock){{0}};
	slot_fill(e, block, 0, site);
	block->vertex[0] = 0;
	return block;
}

/* The widest vector instructions that this processor has. */
extern Vectors best_vectors(void);

/* Which of the slots in among have sites that touch this one. */
extern Mask blocks_touching(const DcEngine *e, SiteBlock *blocks, Mask among,
							const Site *site);

/*
 * Which of the slots in among have sites that may touch one whose extent is in a box.
 */
extern Mask blocks_meeting(const DcEngine *e, SiteBlock *blocks, Mask among,
						   const Box *extent);

/* Which of the slots in among have sites whose times are in a period. */
extern Mask blocks_during(const DcEngine *e, SiteBlock *blocks, Mask among,
						  Period period);

/* The times that are near enough to those of the sites in some slots. */
extern Period blocks_period(const DcEngine *e, SiteBlock *blocks, Mask slots);

/* The box around all that the sites in some slots reach.  Sets their widest radius. */
extern Box blocks_extent(const DcEngine *e, SiteBlock *blocks, Mask slots,
						 double *widest);

/* The radius of the clearing about a position that the sites in some slots leave. */
extern double blocks_least_gap(const DcEngine *e, SiteBlock *blocks, Mask slots,
							   const double *at);

/* Gives the sites in some slots to a vertex. */
extern void blocks_label(const DcEngine *e, SiteBlock *blocks, Mask slots, Ref vertex);

/* Of the first count slots, those that belong to this vertex. */
extern Mask blocks_of_vertex(const DcEngine *e, SiteBlock *blocks, uint32_t count,
							 Ref vertex);

#endif
