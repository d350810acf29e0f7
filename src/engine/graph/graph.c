/*
 * graph.c
 *	  Fully dynamic connectivity for the proxy graph.
 *
 * This is the structure of Holm, de Lichtenberg and Thorup, in the linear-space form
 * that keeps a forest of clusters in place of spanning trees (Wulff-Nilsen; De Man
 * et al.).  Each edge has a level, and the invariant is that a component of the
 * edges of level at most i has at most 2^i vertices.
 *
 * Cutting an edge of level i searches from both its ends, in step, through the edges
 * of level i between the clusters of lower level.  The smaller side has at most
 * 2^(i-1) vertices, so the edges that it saw can drop a level, which pays for both
 * searches.  If the sides do not meet, the cluster splits and the next level up is
 * tried.  An edge drops at most log n times.
 *
 * There is at most one edge between two vertices.
 */
#include "engine/graph/graph.h"

/* A search this short costs O(1) a level, and need not pay by lowering edges. */
#define FREE_STEPS 6

typedef struct Side
{
	SearchLists *lists;
	unsigned mark;
	uint32_t size;   /* vertices in lists->clusters */
	size_t expanded; /* how many of those have been, or are being, read */
	Ref vertex;      /* whose edges are being read */
	uint32_t next;
} Side;

static inline unsigned
level_for_size(uint64_t size)
{
	return (unsigned) bit_length(size - 1);
}

static inline unsigned
higher(unsigned a, unsigned b)
{
	return a > b ? a : b;
}

Ref
graph_add_vertex(DcEngine *e, Summary summary, int height)
{
	Ref ref = arena_alloc(e, sizeof(Vertex));

	*vertex_at(e, ref) = (Vertex){.cluster = {.least = summary.least,
											  .weight = summary.weight,
											  .size = 1,
											  .anchor = ref,
											  .height = (unsigned) height & 4095}};
	e->graph->vertices++;
	e->graph->components++;
	return ref;
}

void
graph_remove_vertex(DcEngine *e, Ref isolated)
{
	const Vertex *vertex = vertex_at(e, isolated);

	ASSERT(vertex->degree == 0);
	ASSERT(cluster_at(e, isolated)->parent == 0);
	arena_free(e, vertex->edges, vertex_capacity(vertex) * sizeof(HalfEdge));
	arena_free(e, isolated, sizeof(Vertex));
	e->graph->vertices--;
	e->graph->components--;
}

/* The lowest level, above a root's own, at which the clusters over a vertex have room for it. */
static unsigned
level_with_room(const DcEngine *e, Ref vertex, const Cluster *root)
{
	unsigned level = root->level + 1U;

	for (Ref ref = vertex; ref != 0; ref = forest_owner(e, ref))
	{
		const Cluster *cluster = cluster_at(e, ref);
		unsigned needed = level_for_size((uint64_t) cluster->size + root->size);

		if (needed > cluster->level)
			level = higher(level, needed);
	}
	return level;
}

/*
 * Unites two components, for an edge from the smaller to a vertex of the larger, and returns its
 * level.  Were that always the top one, a split of a giant would search all the edges made since
 * the build.
 */
static unsigned
unite(DcEngine *e, Ref smaller, Ref larger, Ref vertex)
{
	const Cluster *a = cluster_at(e, smaller);
	const Cluster *b = cluster_at(e, larger);
	unsigned level = level_with_room(e, vertex, a);

	e->graph->components--;
	if (level < b->level)
	{
		forest_add_beside(e, forest_top_below(e, vertex, level), smaller, level);
		return level;
	}
	level = higher(higher(a->level, b->level),
				   level_for_size((uint64_t) a->size + b->size));
	forest_join(e, smaller, larger, level);
	return level;
}

/* Within a component, an edge enters at the lowest level that changes no cluster. */
static unsigned
make_way(DcEngine *e, Ref u, Ref v)
{
	Ref a = u;
	Ref b = v;

	while (a != b)
	{
		const Cluster *first = cluster_at(e, a);
		const Cluster *second = cluster_at(e, b);

		if (first->parent != 0 &&
			(first->level <= second->level || second->parent == 0))
			a = forest_owner(e, a);
		else if (second->parent != 0)
			b = forest_owner(e, b);
		else
			return first->size <= second->size ? unite(e, a, b, v) : unite(e, b, a, u);
	}
	return cluster_at(e, a)->level;
}

void
graph_link(DcEngine *e, Ref u, Ref v, EdgeEnd at_u, EdgeEnd at_v)
{
	adjacency_add(e, u, v, make_way(e, u, v), at_u, at_v);
}

static void
reach_cluster(DcEngine *e, Side *side, Ref ref)
{
	Cluster *cluster = cluster_at(e, ref);

	ASSERT(cluster->side == 0);
	cluster->side = side->mark & 3;
	side->size += cluster->size;
	list_push(e, &side->lists->clusters, ref);
}

static Side
start_side(DcEngine *e, unsigned which, Ref cluster)
{
	Side side = {.lists = &e->graph_work->search[which], .mark = which + 1};

	side.lists->clusters.count = 0;
	side.lists->pending.count = 0;
	side.lists->edges.count = 0;
	reach_cluster(e, &side, cluster);
	return side;
}

/* The far end of the side's next edge of this level, or zero if it has seen all. */
static Ref
next_edge(DcEngine *e, Side *side, unsigned level)
{
	SearchLists *lists = side->lists;

	for (;;)
	{
		if (side->vertex != 0)
		{
			const Vertex *vertex = vertex_at(e, side->vertex);
			const HalfEdge *edges = vertex_edges(e, vertex);

			if (side->next < vertex->degree && edges[side->next].level == level)
				return edges[side->next++].other;
			side->vertex = 0;
		}
		if (lists->pending.count == 0 && side->expanded == lists->clusters.count)
			return 0;

		Ref ref = lists->pending.count > 0 ? list_pop(&lists->pending)
										   : lists->clusters.items[side->expanded++];
		Cluster *cluster = cluster_at(e, ref);

		if ((cluster->levels >> level & 1) == 0)
			continue;
		if (cluster->level == 0)
		{
			side->vertex = ref;
			side->next = adjacency_first(e, vertex_at(e, ref), level);
			continue;
		}

		const Ref *child = cluster_children(e, cluster);

		for (unsigned i = 0; i < cluster->count; i++)
			if (cluster_at(e, child[i])->levels >> level & 1)
				list_push(e, &lists->pending, child[i]);
	}
}

/*
 * Runs the two searches.  Returns the side that ran out, or NULL if they met.  The smaller
 * cluster has a head start, which mostly settles it before the larger is read at all.
 */
static Side *
search(DcEngine *e, Side *sides, unsigned level)
{
	unsigned first = sides[1].size < sides[0].size;

	for (unsigned step = 0;; step++)
	{
		Side *side = &sides[step < FREE_STEPS ? first : step % 2];
		Ref other = next_edge(e, side, level);

		if (other == 0)
			return side;

		Ref found = forest_top_below(e, other, level);
		unsigned mark = cluster_at(e, found)->side;

		if (mark == 0)
			reach_cluster(e, side, found);
		else if (mark != side->mark)
			return NULL;
		list_push(e, &side->lists->edges, side->vertex);
		list_push(e, &side->lists->edges, other);
		e->counts->bounds++;
		engine_poll(e, 20);
	}
}

/* Takes a side's clusters from their owner, and unites them at this level. */
static Ref
extract(DcEngine *e, const Side *side, unsigned level)
{
	const RefList *clusters = &side->lists->clusters;
	Ref united = 0;

	for (size_t i = 0; i < clusters->count; i++)
	{
		forest_take(e, clusters->items[i]);
		united = i == 0 ? clusters->items[i]
						: forest_join(e, united, clusters->items[i], level);
		engine_poll(e, 20);
	}
	return united;
}

/* Extracts a side, and lowers it and its edges as far as its size allows. */
static Ref
extract_lowered(DcEngine *e, const Side *side)
{
	const SearchLists *lists = side->lists;
	unsigned level = level_for_size(side->size);

	for (size_t i = 0; i < lists->clusters.count; i++)
		level = higher(level, cluster_at(e, lists->clusters.items[i])->level);

	Ref united = extract(e, side, level);

	for (size_t i = 0; i < lists->edges.count; i += 2)
	{
		Ref u = lists->edges.items[i];
		const HalfEdge *edge = adjacency_find(e, u, lists->edges.items[i + 1]);

		/* The search may have seen it from both ends. */
		if (edge->level > level)
			adjacency_lower(e, u, edge, level);
		engine_poll(e, 20);
	}
	return united;
}

/*
 * Looks for a path of edges of this level between two children of owner.  Returns
 * zero if there is one.  If not, takes out the part that holds one of them, and
 * returns it; *which says whose.
 */
static Ref
separate(DcEngine *e, Ref owner, const Ref *ends, unsigned *which)
{
	unsigned level = cluster_at(e, owner)->level;
	Side sides[2] = {start_side(e, 0, ends[0]), start_side(e, 1, ends[1])};
	const Side *spent = search(e, sides, level);
	const Side *smaller = &sides[sides[1].size < sides[0].size];
	Ref part = 0;

	for (int i = 0; i < 2; i++)
		for (size_t j = 0; j < sides[i].lists->clusters.count; j++)
			cluster_at(e, sides[i].lists->clusters.items[j])->side = 0;

	if (smaller->lists->edges.count / 2 > FREE_STEPS)
	{
		Ref lowered = extract_lowered(e, smaller);

		if (smaller == spent)
			part = lowered;
		else
			forest_add(e, owner, lowered);
	}
	if (spent != NULL && part == 0)
		part = extract(e, spent, level);
	*which = spent == &sides[1];
	return part;
}

bool
graph_cut(DcEngine *e, Ref u, const HalfEdge *edge)
{
	Ref vertices[2] = {u, edge->other};
	unsigned level = edge->level;
	Ref ends[2] = {forest_top_below(e, u, level),
				   forest_top_below(e, edge->other, level)};

	adjacency_remove(e, u, edge);
	if (ends[0] == ends[1])
		return false;

	Ref owner = forest_owner(e, ends[0]);

	for (;;)
	{
		unsigned which;
		Cluster before = *cluster_at(e, owner);
		Ref part = separate(e, owner, ends, &which);

		forest_settle(e, owner, before);
		if (part == 0)
			return false;

		/* Levels at which the part has no edges cannot join it to the rest. */
		uint64_t above = (uint64_t) cluster_at(e, part)->levels >> (level + 1);

		if (above == 0)
		{
			e->graph->components++;
			return true;
		}
		level += 1 + (unsigned) __builtin_ctzll(above);
		ends[which] = part;
		ends[!which] = forest_top_below(e, vertices[!which], level);
		owner = forest_add_beside(e, ends[!which], part, level);
	}
}

/*
 * While loading, a vertex's size holds its place in the order.  An edge gets the
 * level of the smallest aligned run of places that holds both its ends.  That meets
 * the invariant, and puts near neighbours at low levels, so a cut looks for its
 * replacement nearby first.
 */
void
graph_begin_load(DcEngine *e, const Ref *vertices, size_t count)
{
	for (size_t i = 0; i < count; i++)
		cluster_at(e, vertices[i])->size = (uint32_t) i;
}

void
graph_load_edge(DcEngine *e, Ref u, Ref v, EdgeEnd at_u, EdgeEnd at_v)
{
	int level = bit_length(cluster_at(e, u)->size ^ cluster_at(e, v)->size);

	adjacency_add(e, u, v, (unsigned) level, at_u, at_v);
}

static void
join_along_level(DcEngine *e, Ref ref, unsigned level)
{
	const Vertex *vertex = vertex_at(e, ref);
	const HalfEdge *edges = vertex_edges(e, vertex);

	for (uint32_t i = adjacency_first(e, vertex, level);
		 i < vertex->degree && edges[i].level == level; i++)
	{
		Ref a = forest_root(e, ref);
		Ref b = forest_root(e, edges[i].other);

		if (a != b)
		{
			forest_join(e, a, b, level);
			e->graph->components--;
		}
		engine_poll(e, 10);
	}
}

/* Builds the clusters of an aligned run of 2^level places, depth first for locality. */
static void
join_run(DcEngine *e, const Ref *vertices, const uint32_t *levels, size_t count,
		 unsigned level)
{
	if (level == 0)
		return;

	size_t half = (size_t) 1 << (level - 1);

	join_run(e, vertices, levels, count < half ? count : half, level - 1);
	if (count <= half)
		return;
	join_run(e, vertices + half, levels + half, count - half, level - 1);

	/* Each edge of this level has one end in each half. */
	for (size_t i = half; i < count; i++)
		if (levels[i] >> level & 1)
			join_along_level(e, vertices[i], level);
}

void
graph_end_load(DcEngine *e, const Ref *vertices, size_t count)
{
	if (count == 0)
		return;

	uint32_t *levels = scratch_alloc(e, count * sizeof(uint32_t));

	for (size_t i = 0; i < count; i++)
	{
		cluster_at(e, vertices[i])->size = 1;
		levels[i] = cluster_at(e, vertices[i])->levels;
	}
	join_run(e, vertices, levels, count, level_for_size(count));
	scratch_free(e, levels);
}
