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

	/* The position; then, on the globe, longitude and latitude. */
	double column[][BLOCK_SLOTS];
} SiteBlock;

static inline uint32_t
block_size(const Geometry *g)
{
	return (uint32_t) (sizeof(SiteBlock) +
					   sizeof(double[BLOCK_SLOTS]) * (is_globe(g) ? 5 : 2));
}

static inline SiteBlock *
block_of(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	return (SiteBlock *) ((char *) blocks +
						  (size_t) (slot / BLOCK_SLOTS) * e->block_size);
}

static inline Ref *
slot_vertex(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	return &block_of(e, blocks, slot)->vertex[slot % BLOCK_SLOTS];
}

static inline Key
slot_key(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	return block_of(e, blocks, slot)->key[slot % BLOCK_SLOTS];
}

static inline bool
slot_is_vacant(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	return isnan(block_of(e, blocks, slot)->column[0][slot % BLOCK_SLOTS]);
}

static inline void
slot_vacate(const DcEngine *e, SiteBlock *blocks, uint32_t slot)
{
	block_of(e, blocks, slot)->column[0][slot % BLOCK_SLOTS] = NAN;
}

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
	return site;
}

static inline void
slot_fill(const DcEngine *e, SiteBlock *blocks, uint32_t slot, const Site *site)
{
	SiteBlock *block = block_of(e, blocks, slot);
	uint32_t i = slot % BLOCK_SLOTS;

	block->vertex[i] = site->vertex;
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
}

/* Room for one pack outside the arena. */
typedef union LocalBlock
{
	unsigned char bytes[sizeof(SiteBlock) + sizeof(double[5][BLOCK_SLOTS])];
	SiteBlock block;
} LocalBlock;

/* Puts a site in the first slot, with no vertex. */
static inline SiteBlock *
local_block(const DcEngine *e, LocalBlock *local, const Site *site)
{
	SiteBlock *block = &local->block;

	*local = (LocalBlock){{0}};
	slot_fill(e, block, 0, site);
	block->vertex[0] = 0;
	return block;
}

extern Vectors best_vectors(void);

/* Of the slots among, those whose sites touch this one. */
extern Mask blocks_touching(const DcEngine *e, SiteBlock *blocks, Mask among,
							const Site *site);

/* Of the slots among, those whose sites may touch one whose extent lies in a box. */
extern Mask blocks_meeting(const DcEngine *e, SiteBlock *blocks, Mask among,
						   const Box *extent);

/* The box around the sites in some slots; and the greatest of their radii. */
extern Box blocks_extent(const DcEngine *e, SiteBlock *blocks, Mask slots,
						 double *widest);

extern void blocks_label(const DcEngine *e, SiteBlock *blocks, Mask slots, Ref vertex);

/* Of the first count slots, those that belong to this vertex. */
extern Mask blocks_of_vertex(const DcEngine *e, SiteBlock *blocks, uint32_t count,
							 Ref vertex);

/* Takes out of some slots the component of the lowest, and returns it. */
extern Mask blocks_take_component(const DcEngine *e, SiteBlock *blocks, Mask *rest);

#endif
