/*
 * compare_changes.c
 *	  Finding a step's transition from the changes since the last.
 *
 * Take the rows that have not changed: the new ones, less those that were added.  Each
 * of their components, a "piece", lies in one old cluster and in one new component.
 * Every piece of a cluster that has lost a row touches a removed disk, and every piece
 * of a component that has gained one touches an added disk.  So the pieces beside the
 * changes, and the changed rows themselves, make up all that a step is about.
 *
 * One key of a piece tells its cluster in the members table, and its component in the
 * engine. Its rows are listed only if those two turn out to have different ids.
 *
 * With min_points, a core of those rows is one before and after too.  But a row that is not
 * may be core if it touches a change, and may belong elsewhere if it touches one that does.
 * So those two rings of rows are taken out of their pieces, and looked at singly.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/row/decode.h"
#include "pg/serve/serve.h"
#include "pg/track/compare.h"
#include "pg/types/key_map.h"

/* A piece, or a single row. */
typedef struct Part
{
	DcKey key;
	int64 size;
	bool is_piece;
	bool
		was_there; /* in a cluster, once those have been read; until then, in the table */
	bool is_there;     /* in a component, likewise */
	uint64 old_digest; /* of a single row */
	uint64 new_digest;
	OldCluster *cluster;
	Component *component;
} Part;

typedef struct Survey
{
	TableSnapshot *snap;
	Transition *transition;
	DcChange *changes;
	size_t nchanges;
	StringInfoData additions;
	List *parts;
	KeyMap *by_key;
	KeyMap *pieces; /* by their ids */
	bool dense;
	List *
		fringe; /* the DcRows that are looked at singly, though they have not changed */
	DcGroup group; /* of the rows that are being visited */
	Part *listing; /* the piece whose rows are being visited */
} Survey;

static Part *
get_part(Survey *survey, DcKey key)
{
	Part *part = key_map_find(survey->by_key, key);

	if (part != NULL)
		return part;
	part = palloc(sizeof(Part));
	*part = (Part){.key = key_copy(key, survey->transition->kind), .size = 1};
	key_map_set(survey->by_key, part->key, part);
	survey->parts = lappend(survey->parts, part);
	return part;
}

static void
read_changes(Survey *survey, const StringInfoData *changes)
{
	const Definition *definition = &survey->snap->indexed->definition;

	survey->changes = changes_unpack(changes->data, changes->len, &survey->nchanges);
	initStringInfo(&survey->additions);
	for (size_t i = 0; i < survey->nchanges; i++)
	{
		DcChange *change = &survey->changes[i];

		if (change->add)
			changes_add_row(&survey->additions, &change->row,
							definition->key_kind != KEY_INTEGER, true);
		row_hash_group(definition, &change->row);
	}
}

static void
add_piece(void *arg, DcComponent component)
{
	Survey *survey = arg;
	Part *piece;

	if (key_map_find(survey->pieces, component.id) != NULL)
		return;
	piece = palloc(sizeof(Part));
	*piece = (Part){.key = key_copy(component.id, survey->transition->kind),
					.size = (int64) component.size,
					.is_piece = true,
					.was_there = true,
					.is_there = true};
	key_map_set(survey->pieces, piece->key, piece);
	survey->parts = lappend(survey->parts, piece);
}

static void
add_fringe_row(void *arg, DcKey key, DcDisk disk)
{
	Survey *survey = arg;
	Part *part = get_part(survey, key);
	DcRow *row;

	if (part->was_there)
		return;
	part->was_there = part->is_there = true;
	part->old_digest = part->new_digest =
		row_digest(key, survey->transition->kind, disk);
	row = palloc(sizeof(DcRow));
	*row = (DcRow){part->key, disk, survey->group};
	survey->fringe = lappend(survey->fringe, row);
}

static void
look_around(Survey *survey, DcEngine *engine, const DcRow *row, bool for_fringe)
{
	survey->group = row->group;
	engine_check(dc_visit_adjacent(engine, row, add_piece, survey));
	if (for_fringe)
		engine_check(dc_visit_fringe(engine, row, add_fringe_row, survey));
}

static void
single_out_fringe(Survey *survey, DcEngine *engine)
{
	int first_ring = list_length(survey->fringe);

	for (int i = 0; i < list_length(survey->fringe); i++)
	{
		const DcRow *row = list_nth(survey->fringe, i);
		DcComponent component;

		look_around(survey, engine, row, i < first_ring);
		if (engine_found(dc_find_component(engine, row->key, &component)))
			((Part *) key_map_find(survey->pieces, component.id))->size--;
	}
}

/* A piece goes by a core row, since its id may be one that has been taken out. */
static void
name_pieces(Survey *survey, DcEngine *engine)
{
	ListCell *cell;

	foreach(cell, survey->parts)
	{
		Part *part = lfirst(cell);
		DcKey core;

		if (part->is_piece && survey->dense)
		{
			engine_check(dc_find_core(engine, part->key, &core));
			part->key = key_copy(core, survey->transition->kind);
		}
		if (part->is_piece)
			key_map_set(survey->by_key, part->key, part);
	}
}

static void
find_parts(Survey *survey)
{
	DcEngine *engine = serve_engine_without(survey->snap, &survey->additions);

	for (size_t i = 0; i < survey->nchanges; i++)
	{
		const DcChange *change = &survey->changes[i];
		Part *part = get_part(survey, change->row.key);
		uint64 digest = row_digest(part->key, survey->transition->kind,
								   dc_stored_disk(engine, change->row.disk));

		*(change->add ? &part->is_there : &part->was_there) = true;
		*(change->add ? &part->new_digest : &part->old_digest) = digest;
		look_around(survey, engine, &change->row, survey->dense);
	}
	single_out_fringe(survey, engine);
	name_pieces(survey, engine);
	serve_done(survey->snap);
}

static void
find_components(Survey *survey)
{
	DcEngine *engine = serve_engine(survey->snap);
	ListCell *cell;

	foreach(cell, survey->parts)
	{
		Part *part = lfirst(cell);
		DcComponent component;

		part->is_there = part->is_there &&
						 engine_found(dc_find_component(engine, part->key, &component));
		if (part->is_there)
			part->component = transition_component(survey->transition, component);
	}
	serve_done(survey->snap);
}

static void
match_member(void *arg, DcKey key, int64 cluster)
{
	Survey *survey = arg;
	Part *part = key_map_find(survey->by_key, key);

	/* A collation may hold other bytes equal. */
	if (part != NULL)
		part->cluster = transition_cluster(survey->transition, cluster);
}

/*
 * False unless the tables have exactly the parts that were there, and no more of them.
 */
static bool
find_clusters(Survey *survey, const Store *store)
{
	DcKey *keys = MemoryContextAllocHuge(CurrentMemoryContext,
										 list_length(survey->parts) * sizeof(DcKey));
	int64 unexplained = 0;
	ListCell *cell;

	foreach(cell, survey->parts)
		keys[foreach_current_index(cell)] = ((const Part *) lfirst(cell))->key;
	store_find_members(store, keys, list_length(survey->parts), match_member, survey);
	store_read_clusters(store, survey->transition, false);

	foreach(cell, survey->parts)
	{
		Part *part = lfirst(cell);

		if (survey->dense && !part->is_piece && part->cluster == NULL)
			part->was_there = false;
		if (part->was_there != (part->cluster != NULL))
			return false;
		if (part->was_there)
			unexplained -= part->size;
	}
	foreach(cell, survey->transition->clusters)
		unexplained += ((const OldCluster *) lfirst(cell))->size;
	return unexplained == 0;
}

static bool
changes_cluster(const Part *part)
{
	return part->was_there && part->is_there && part->cluster->heir != part->component;
}

static void
relabel(void *arg, DcKey key)
{
	const Survey *survey = arg;
	const Part *part = survey->dense ? key_map_find(survey->by_key, key) : NULL;

	if (part == NULL || part->is_piece)
		add_membership(&survey->transition->relabelled,
					   key_copy(key, survey->transition->kind),
					   survey->listing->component);
}

/* Lists a piece's rows as relabelled, and finds their digest. */
static void
list_piece(Survey *survey, DcEngine *engine, Part *piece)
{
	const Transition *transition = survey->transition;
	int first = list_length(transition->relabelled);

	survey->listing = piece;
	engine_check(dc_visit_members(engine, piece->key, relabel, survey));
	for (int i = first; i < list_length(transition->relabelled); i++)
	{
		DcKey key = ((const Membership *) list_nth(transition->relabelled, i))->key;
		DcDisk disk;

		engine_check(dc_find_disk(engine, key, &disk));
		piece->old_digest += row_digest(key, transition->kind, disk);
		CHECK_FOR_INTERRUPTS();
	}
	piece->new_digest = piece->old_digest;
}

static void
list_pieces(Survey *survey)
{
	DcEngine *engine = NULL;
	ListCell *cell;

	foreach(cell, survey->parts)
	{
		Part *part = lfirst(cell);

		if (!part->is_piece || !changes_cluster(part))
			continue;
		if (engine == NULL)
			engine = serve_engine_without(survey->snap, &survey->additions);
		list_piece(survey, engine, part);
	}
	if (engine == NULL)
		return;

	/* Or the next question would have to put the added rows back. */
	serve_done(survey->snap);
	serve_stats(survey->snap);
}

/*
 * A piece that keeps its cluster has no digests, and stays in what the heir inherits.
 */
static void
settle_parts(const Survey *survey)
{
	Transition *transition = survey->transition;
	ListCell *cell;

	foreach(cell, survey->parts)
	{
		const Part *part = lfirst(cell);

		if (part->was_there)
			part->cluster->departed += part->old_digest;
		if (part->is_there)
			part->component->digest += part->new_digest;

		if (part->was_there && !part->is_there)
			add_membership(&transition->left, part->key, NULL);
		else if (part->is_there && !part->was_there)
			add_membership(&transition->came, part->key, part->component);
		else if (!part->is_piece && changes_cluster(part))
			add_membership(&transition->relabelled, part->key, part->component);
	}
	foreach(cell, transition->clusters)
	{
		const OldCluster *cluster = lfirst(cell);

		if (cluster->heir != NULL)
			cluster->heir->digest += cluster->digest - cluster->departed;
	}
}

Transition *
compare_changes(TableSnapshot *snap, Store *store, const StringInfoData *changes)
{
	Survey survey = {.snap = snap,
					 .transition = transition_create(store->kind),
					 .by_key = key_map_create(store->kind, 64),
					 .pieces = key_map_create(store->kind, 64),
					 .dense = snap->indexed->definition.min_points > 1};
	ListCell *cell;

	read_changes(&survey, changes);
	if (survey.nchanges == 0)
		return survey.transition;
	find_parts(&survey);
	find_components(&survey);
	if (!find_clusters(&survey, store))
		return NULL;

	foreach(cell, survey.parts)
	{
		const Part *part = lfirst(cell);

		if (part->was_there && part->is_there)
			transition_add_overlap(survey.transition, part->cluster, part->component,
								   part->size);
	}
	transition_assign(survey.transition, &store->last_cluster);
	list_pieces(&survey);
	settle_parts(&survey);
	return survey.transition;
}
