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

#define PACK_SLOTS 8
#define NO_SLOT UINT32_MAX

typedef struct Pack
{
	Ref vertex[PACK_SLOTS];
	Key key[PACK_SLOTS];
	double radius[PACK_SLOTS];

	/* The position; then, on the globe, longitude and latitude. */
	double column[][PACK_SLOTS];
} Pack;

static inline uint32_t
pack_size(const Geometry *g)
{
	return (uint32_t) (sizeof(Pack) +
					   sizeof(double[PACK_SLOTS]) * (is_globe(g) ? 5 : 2));
}

static inline Pack *
pack_of(const DcEngine *e, Pack *packs, uint32_t slot)
{
	return (Pack *) ((char *) packs + (size_t) (slot / PACK_SLOTS) * e->pack_size);
}

static inline Ref *
slot_vertex(const DcEngine *e, Pack *packs, uint32_t slot)
{
	return &pack_of(e, packs, slot)->vertex[slot % PACK_SLOTS];
}

static inline Key
slot_key(const DcEngine *e, Pack *packs, uint32_t slot)
{
	return pack_of(e, packs, slot)->key[slot % PACK_SLOTS];
}

static inline bool
slot_is_vacant(const DcEngine *e, Pack *packs, uint32_t slot)
{
	return isnan(pack_of(e, packs, slot)->column[0][slot % PACK_SLOTS]);
}

static inline void
slot_vacate(const DcEngine *e, Pack *packs, uint32_t slot)
{
	pack_of(e, packs, slot)->column[0][slot % PACK_SLOTS] = NAN;
}

static inline Site
slot_site(const DcEngine *e, Pack *packs, uint32_t slot)
{
	const Pack *pack = pack_of(e, packs, slot);
	uint32_t i = slot % PACK_SLOTS;
	Site site = {.key = pack->key[i],
				 .radius = pack->radius[i],
				 .at = {pack->column[0][i], pack->column[1][i]},
				 .vertex = pack->vertex[i]};

	if (is_globe(&e->geometry))
	{
		site.at[2] = pack->column[2][i];
		site.longitude = pack->column[3][i];
		site.latitude = pack->column[4][i];
	}
	return site;
}

static inline void
slot_fill(const DcEngine *e, Pack *packs, uint32_t slot, const Site *site)
{
	Pack *pack = pack_of(e, packs, slot);
	uint32_t i = slot % PACK_SLOTS;

	pack->vertex[i] = site->vertex;
	pack->key[i] = site->key;
	pack->radius[i] = site->radius;
	pack->column[0][i] = site->at[0];
	pack->column[1][i] = site->at[1];
	if (is_globe(&e->geometry))
	{
		pack->column[2][i] = site->at[2];
		pack->column[3][i] = site->longitude;
		pack->column[4][i] = site->latitude;
	}
}

/* Room for one pack outside the arena. */
typedef union LonePack
{
	unsigned char bytes[sizeof(Pack) + sizeof(double[5][PACK_SLOTS])];
	Pack pack;
} LonePack;

/* Puts a site in the first slot, with no vertex. */
static inline Pack *
lone_pack(const DcEngine *e, LonePack *lone, const Site *site)
{
	Pack *pack = &lone->pack;

	*lone = (LonePack){{0}};
	slot_fill(e, pack, 0, site);
	pack->vertex[0] = 0;
	return pack;
}

extern Vectors pack_best_vectors(void);

/* Of the slots among, those whose sites touch this one. */
extern Mask packs_touching(const DcEngine *e, Pack *packs, Mask among,
						   const Site *site);

/* Of the slots among, those whose sites may touch one whose extent lies in a box. */
extern Mask packs_meeting(const DcEngine *e, Pack *packs, Mask among,
						  const Box *extent);

/* The box around the sites in some slots; and the greatest of their radii. */
extern Box packs_extent(const DcEngine *e, Pack *packs, Mask slots, double *widest);

extern void packs_label(const DcEngine *e, Pack *packs, Mask slots, Ref vertex);

/* Of the first count slots, those that belong to this vertex. */
extern Mask packs_of_vertex(const DcEngine *e, Pack *packs, uint32_t count, Ref vertex);

#endif
