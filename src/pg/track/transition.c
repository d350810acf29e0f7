/*
 * transition.c
 *	  From the clusters of the last step to the components of this one.
 *
 * This is the rule of who keeps an id, and of the events that follow.  It sees only
 * overlaps, so it is the same however they were found.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/hsearch.h"

#include "pg/track/transition.h"
#include "pg/types/key_map.h"

Transition *
transition_create(KeyKind kind)
{
	HASHCTL options = {.keysize = sizeof(int64),
					   .entrysize = sizeof(OldCluster),
					   .hcxt = CurrentMemoryContext};
	Transition *transition = palloc(sizeof(Transition));

	*transition =
		(Transition){.kind = kind,
					 .cluster_map = hash_create("diskconn clusters", 64, &options,
												HASH_ELEM | HASH_BLOBS | HASH_CONTEXT),
					 .component_map = key_map_create(kind, 64)};
	return transition;
}

OldCluster *
transition_cluster(Transition *transition, int64 id)
{
	bool found;
	OldCluster *cluster = hash_search(transition->cluster_map, &id, HASH_ENTER, &found);

	if (!found)
	{
		*cluster = (OldCluster){.id = id};
		transition->clusters = lappend(transition->clusters, cluster);
	}
	return cluster;
}

Component *
transition_component(Transition *transition, DcComponent component)
{
	Component *known = key_map_find(transition->component_map, component.id);

	if (known != NULL)
		return known;
	known = palloc(sizeof(Component));
	*known = (Component){.id = key_copy(component.id, transition->kind),
						 .size = (int64) component.size};
	key_map_set(transition->component_map, known->id, known);
	transition->components = lappend(transition->components, known);
	return known;
}

void
transition_add_overlap(Transition *transition, OldCluster *old, Component *new,
					   int64 shared)
{
	Overlap *last = transition->overlaps != NIL ? llast(transition->overlaps) : NULL;

	if (last == NULL || last->old != old || last->new != new)
	{
		last = palloc(sizeof(Overlap));
		*last = (Overlap){old, new, 0};
		transition->overlaps = lappend(transition->overlaps, last);
	}
	last->shared += shared;
	old->overlaps = new->overlaps = true;
}

void
add_membership(List **list, DcKey key, Component *component)
{
	Membership *membership = palloc(sizeof(Membership));

	*membership = (Membership){key, component};
	*list = lappend(*list, membership);
}

static int
compare_integers(int64 a, int64 b)
{
	return (a > b) - (a < b);
}

static int
compare_clusters(const ListCell *a, const ListCell *b)
{
	return compare_integers(((const OldCluster *) lfirst(a))->id,
							((const OldCluster *) lfirst(b))->id);
}

static int
compare_components(const void *a, const void *b, void *kind)
{
	return key_compare(((const Component *) lfirst((const ListCell *) a))->id,
					   ((const Component *) lfirst((const ListCell *) b))->id,
					   *(KeyKind *) kind);
}

static int
compare_ends(const void *a, const void *b, void *kind)
{
	const Overlap *first = lfirst((const ListCell *) a);
	const Overlap *second = lfirst((const ListCell *) b);

	if (first->old != second->old)
		return compare_integers(first->old->id, second->old->id);
	return key_compare(first->new->id, second->new->id, *(KeyKind *) kind);
}

static int
compare_claims(const void *a, const void *b, void *kind)
{
	int order =
		compare_integers(((const Overlap *) lfirst((const ListCell *) b))->shared,
						 ((const Overlap *) lfirst((const ListCell *) a))->shared);

	return order != 0 ? order : compare_ends(a, b, kind);
}

static void
sort_list(List *list, qsort_arg_comparator compare, KeyKind kind)
{
	if (list != NIL)
		qsort_interruptible(list_head(list), list_length(list), sizeof(ListCell),
							compare, &kind);
}

/* Leaves one overlap for each pair, from the most shared keys to the fewest. */
static void
order_overlaps(Transition *transition)
{
	List *parts = transition->overlaps;
	ListCell *cell;

	sort_list(parts, compare_ends, transition->kind);
	transition->overlaps = NIL;
	foreach(cell, parts)
	{
		const Overlap *part = lfirst(cell);

		transition_add_overlap(transition, part->old, part->new, part->shared);
	}
	list_free_deep(parts);
	sort_list(transition->overlaps, compare_claims, transition->kind);
}

void
transition_assign(Transition *transition, int64 *last_id)
{
	ListCell *cell;

	order_overlaps(transition);
	list_sort(transition->clusters, compare_clusters);
	sort_list(transition->components, compare_components, transition->kind);

	foreach(cell, transition->overlaps)
	{
		const Overlap *overlap = lfirst(cell);

		if (overlap->old->heir != NULL || overlap->new->ancestor != NULL)
			continue;
		overlap->old->heir = overlap->new;
		overlap->new->ancestor = overlap->old;
	}

	/* A user may have written a higher id into the tables. */
	if (transition->clusters != NIL)
		*last_id =
			Max(*last_id, ((const OldCluster *) llast(transition->clusters))->id);
	foreach(cell, transition->components)
	{
		Component *component = lfirst(cell);

		component->cluster =
			component->ancestor != NULL ? component->ancestor->id : ++*last_id;
	}
}

static List *
add_event(List *events, Event event)
{
	return lappend(events, memcpy(palloc(sizeof(Event)), &event, sizeof(Event)));
}

/*
 * No overlap has both a new id and an ended one, as those two would have been matched.
 */
List *
transition_events(const Transition *transition)
{
	List *events = NIL;
	ListCell *cell;

	foreach(cell, transition->clusters)
	{
		const OldCluster *old = lfirst(cell);

		if (!old->overlaps)
			events = add_event(events, (Event){"vanished", old->id, 0, old->size});
	}
	foreach(cell, transition->overlaps)
	{
		const Overlap *overlap = lfirst(cell);
		const char *name = overlap->new->ancestor == NULL ? "split"
						   : overlap->old->heir == NULL   ? "merged"
														  : "transferred";

		Assert(overlap->new->ancestor != NULL || overlap->old->heir != NULL);
		if (overlap->old->heir != overlap->new)
			events = add_event(events, (Event){name, overlap->old->id,
											   overlap->new->cluster, overlap->shared});
	}
	foreach(cell, transition->components)
	{
		const Component *new = lfirst(cell);

		if (!new->overlaps)
			events = add_event(events, (Event){"appeared", 0, new->cluster, new->size});
	}
	return events;
}

bool
component_has_changed(const Component *component)
{
	const OldCluster *old = component->ancestor;

	return old == NULL || !old->listed || old->size != component->size ||
		   old->digest != component->digest;
}

/* Adding zero turns a negative zero into the plain one. */
uint64
row_digest(DcKey key, KeyKind kind, DcDisk stored)
{
	double numbers[] = {stored.x + 0.0, stored.y + 0.0, stored.radius + 0.0};
	uint64 seed = kind == KEY_INTEGER
					  ? (uint64) key.integer
					  : hash_bytes_extended(key.bytes.data, (int) key.bytes.length, 0);

	return hash_bytes_extended((const unsigned char *) numbers, sizeof(numbers),
							   seed + (uint64) stored.time *
										  UINT64CONST(0x9e3779b97f4a7c15));
}
