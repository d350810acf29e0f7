/*
 * disjoint_sets.c
 *	  Disjoint sets of sites, whose latest changes can be taken back.
 *
 * Union by size, without path compression: queries may not write, and a compressed
 * path could not be restored.  So a find takes O(log n) steps, and usually one or two.
 */
#include "engine/incremental/disjoint_sets.h"

typedef enum EventKind
{
	EVENT_INSERTION, /* of the site with this key */
	EVENT_CREATION,
	EVENT_ADDITION, /* to this root, whose least key this was */
	EVENT_UNION,    /* of this element to a parent whose least key this was */
	EVENT_MARK      /* on this node */
} EventKind;

typedef struct Event
{
	Key key;
	Ref ref;
	EventKind kind;
} Event;

typedef struct History
{
	uint32_t count;
	uint32_t capacity;
	uint32_t insertions;
	Event events[];
} History;

static size_t
history_size(uint32_t capacity)
{
	return capacity > 0 ? sizeof(History) + capacity * sizeof(Event) : 0;
}

/* Moves the history to a block with room to spare, dropping what is old enough. */
static History *
renew_history(DcEngine *e)
{
	Ref old_ref = incremental_state(e)->history;
	const History none = {0};
	const History *old = old_ref != 0 ? arena_at(e, old_ref) : &none;
	uint32_t insertions = old->insertions;
	uint32_t first = 0;

	for (; first < old->count; first++)
	{
		if (old->events[first].kind != EVENT_INSERTION)
			continue;
		if (insertions <= HISTORY_LENGTH)
			break;
		insertions--;
	}

	uint32_t count = old->count - first;

	if (count > UINT32_MAX / 4)
		engine_fail(e, DC_TOO_LARGE);

	uint32_t capacity = 1U << bit_length(count + count / 4 + 16);
	bool in_place = capacity == old->capacity;
	Ref ref = in_place ? old_ref : arena_alloc(e, history_size(capacity));
	History *history = arena_at(e, ref);

	memmove(history->events, old->events + first, count * sizeof(Event));
	if (!in_place)
		arena_free(e, old_ref, history_size(old->capacity));
	*history = (History){count, capacity, insertions};
	incremental_state(e)->history = ref;
	return history;
}

static void
record(DcEngine *e, EventKind kind, Ref ref, Key key)
{
	if (e->shared->phase == PHASE_LOADING)
		return;

	History *history = incremental_state(e)->history != 0
						   ? arena_at(e, incremental_state(e)->history)
						   : NULL;

	if (history == NULL || history->count == history->capacity)
		history = renew_history(e);
	history->events[history->count++] = (Event){key, ref, kind};
	history->insertions += kind == EVENT_INSERTION;
}

static void
enlarge(const DcEngine *e, Element *root, Summary added)
{
	Summary summary = {root->least, root->weight};

	summary_include(e, &summary, added);
	root->least = summary.least;
	root->weight = summary.weight;
}

Ref
sets_create(DcEngine *e, Summary summary)
{
	Ref ref = arena_alloc(e, sizeof(Element));

	*element_at(e, ref) = (Element){summary.least, summary.weight, 0};
	incremental_state(e)->sets++;
	record(e, EVENT_CREATION, ref, 0);
	return ref;
}

void
sets_add(DcEngine *e, Ref root, Key key)
{
	ASSERT(element_at(e, root)->parent == 0);
	record(e, EVENT_ADDITION, root, element_at(e, root)->least);
	enlarge(e, element_at(e, root), (Summary){key, 1});
}

Ref
sets_unite(DcEngine *e, Ref a, Ref b)
{
	ASSERT(element_at(e, a)->parent == 0 && element_at(e, b)->parent == 0);
	if (a == b)
		return a;

	Ref root = element_at(e, a)->weight >= element_at(e, b)->weight ? a : b;
	Ref other = root == a ? b : a;
	Element *child = element_at(e, other);

	record(e, EVENT_UNION, other, element_at(e, root)->least);
	enlarge(e, element_at(e, root), (Summary){child->least, child->weight});
	child->parent = root;
	incremental_state(e)->sets--;
	e->counts->edge_updates++;
	return root;
}

void
sets_mark_united(DcEngine *e, Ref ref, Ref element)
{
	record(e, EVENT_MARK, ref, 0);
	incremental_node(node_at(e, ref))->united = element;
	incremental_state(e)->any_notes = true;
}

void
sets_note_clearing(DcEngine *e, const Node *node, Ref element, Clearing clearing)
{
	IncrementalNode *notes = incremental_node(node);

	*notes = (IncrementalNode){notes->united, element, incremental_state(e)->undos,
							   clearing};
	incremental_state(e)->any_notes = true;
}

void
sets_begin_insertion(DcEngine *e, Key key)
{
	record(e, EVENT_INSERTION, 0, key);
}

bool
sets_remember(const DcEngine *e, Key key)
{
	if (incremental_state(e)->history == 0)
		return false;

	const History *history = arena_at(e, incremental_state(e)->history);

	for (uint32_t i = history->count; i-- > 0;)
		if (history->events[i].key == key && history->events[i].kind == EVENT_INSERTION)
			return true;
	return false;
}

static void
undo(DcEngine *e, Event event)
{
	if (event.kind == EVENT_MARK)
	{
		incremental_node(node_at(e, event.ref))->united = 0;
		return;
	}

	Element *element = element_at(e, event.ref);

	if (event.kind == EVENT_CREATION)
	{
		arena_free(e, event.ref, sizeof(Element));
		incremental_state(e)->sets--;
	}
	else if (event.kind == EVENT_ADDITION)
		*element = (Element){event.key, element->weight - 1, 0};
	else
	{
		Element *root = element_at(e, element->parent);

		*root = (Element){event.key, root->weight - element->weight, 0};
		element->parent = 0;
		incremental_state(e)->sets++;
	}
}

Key
sets_undo_insertion(DcEngine *e)
{
	History *history = arena_at(e, incremental_state(e)->history);

	ASSERT(history->insertions > 0);
	while (history->events[--history->count].kind != EVENT_INSERTION)
	{
		undo(e, history->events[history->count]);
		engine_poll(e, 2);
	}
	history->insertions--;
	incremental_state(e)->undos++;
	return history->events[history->count].key;
}
