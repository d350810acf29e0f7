/*
 * duplicates.c
 *	  Rows whose key another row already has.
 *
 * A key can stand for one site only, but a table may hold it twice, and so may a
 * batch that adds a row before it removes the old version.  The extra rows wait
 * here, outside the graph, until they are removed or their key comes free.  Each
 * operation takes constant time however many share a key.
 */
#include "engine/strategy/duplicates.h"

#include <string.h>

static inline Duplicate *
duplicate_at(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

static int64_t
hash_row(const Site *site, Ref group)
{
	/* Adding zero makes -0 hash as 0. */
	const double values[] = {site->radius + 0.0, site->at[0], site->at[1]};
	uint64_t hash = hash_word((uint64_t) site->key) + group + site->time;

	for (int i = 0; i < 3; i++)
	{
		uint64_t bits;

		memcpy(&bits, &values[i], sizeof(bits));
		hash = hash_word(hash ^ bits);
	}
	return (int64_t) hash;
}

static Ref
find(const DcEngine *e, const Site *site, Ref group)
{
	const Map *map = &e->strategy->duplicates_by_row;

	for (const MapEntry *entry = map_find(e, map, hash_row(site, group)); entry != NULL;
		 entry = map_find_next(e, map, entry))
	{
		const Duplicate *duplicate = duplicate_at(e, entry->ref);

		if (duplicate->site.key == site->key && duplicate->group == group &&
			sites_coincide(&duplicate->site, site))
			return entry->ref;
	}
	return 0;
}

void
duplicate_add(DcEngine *e, const Site *site, Ref group)
{
	Ref ref = find(e, site, group);

	if (ref != 0)
	{
		duplicate_at(e, ref)->copies++;
		return;
	}
	ref = arena_alloc(e, sizeof(Duplicate));
	*duplicate_at(e, ref) = (Duplicate){.site = *site, .group = group, .copies = 1};
	map_add(e, &e->strategy->duplicates_by_row, hash_row(site, group), ref, 0);

	MapEntry *first = map_find(e, &e->strategy->duplicates_by_key, site->key);

	if (first == NULL)
	{
		map_add(e, &e->strategy->duplicates_by_key, site->key, ref, 0);
		return;
	}
	duplicate_at(e, ref)->next = first->ref;
	duplicate_at(e, first->ref)->previous = ref;
	first->ref = ref;
}

void
duplicate_defer(DcEngine *e, const Site *site, Ref group)
{
	duplicate_add(e, site, group);
	key_list_push(e, &e->strategy_work->deferred, site->key);
}

static void
drop_copy(DcEngine *e, Ref ref)
{
	Duplicate *duplicate = duplicate_at(e, ref);

	if (--duplicate->copies > 0)
		return;
	if (duplicate->next != 0)
		duplicate_at(e, duplicate->next)->previous = duplicate->previous;
	if (duplicate->previous != 0)
		duplicate_at(e, duplicate->previous)->next = duplicate->next;
	else if (duplicate->next != 0)
		map_find(e, &e->strategy->duplicates_by_key, duplicate->site.key)->ref =
			duplicate->next;
	else
		map_remove_ref(e, &e->strategy->duplicates_by_key, duplicate->site.key, ref);
	map_remove_ref(e, &e->strategy->duplicates_by_row,
				   hash_row(&duplicate->site, duplicate->group), ref);
	arena_free(e, ref, sizeof(Duplicate));
}

bool
duplicate_remove(DcEngine *e, const Site *site, Ref group)
{
	Ref ref = e->strategy->duplicates_by_row.count > 0 ? find(e, site, group) : 0;

	if (ref != 0)
		drop_copy(e, ref);
	return ref != 0;
}

bool
duplicate_take(DcEngine *e, Key key, Duplicate *taken)
{
	const MapEntry *first = map_find(e, &e->strategy->duplicates_by_key, key);

	if (first == NULL)
		return false;
	*taken = *duplicate_at(e, first->ref);
	drop_copy(e, first->ref);
	return true;
}
