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
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "pg/row/decode.h"
#include "pg/serve/serve.h"
#include "pg/track/compare.h"
#include "pg/track/key_map.h"

/* A piece, or a changed row. */
typedef struct Part
{
	DcKey key;
	int64 size;
	bool is_piece;
	bool was_there;
	bool is_there;
	uint64 old_digest; /* of a changed row */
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
add_piece(void *survey, DcComponent component)
{
	Part *piece = get_part(survey, component.id);

	piece->size = (int64) component.size;
	piece->is_piece = piece->was_there = piece->is_there = true;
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
		engine_check(dc_visit_adjacent(engine, &change->row, add_piece, survey));
	}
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

		if (!part->is_there)
			continue;
		engine_check(dc_find_component(engine, part->key, &component));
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
		const Part *part = lfirst(cell);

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

	add_membership(&survey->transition->relabelled,
				   key_copy(key, survey->transition->kind), survey->listing->component);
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

		if (!part->is_there)
			add_membership(&transition->left, part->key, NULL);
		else if (!part->was_there)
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
					 .by_key = key_map_create(store->kind, 64)};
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
