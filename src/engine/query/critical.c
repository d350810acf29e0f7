/*
 * critical.c
 *	  The rows whose loss would split their component.
 *
 * Take a breadth-first forest of the disk graph, and another of the graph without
 * that forest's edges.  Together they have fewer than 2n edges, and by a theorem of
 * Cheriyan, Kao and Thurimella two sites have two disjoint paths in them if they do
 * in the whole graph.  For two paths, any parents in the layer before will do.  So removing any one site leaves the same components in both, and
 * Hopcroft and Tarjan's depth-first search can find those in the small graph.
 */
#include "engine/query/bfs.h"
#include "engine/tree/tree.h"
#include "engine/update/lifecycle.h"

#define FORESTS 2
#define NONE UINT32_MAX

/* A site of the small graph. */
typedef struct Point
{
	uint32_t next_edge;
	uint32_t end_edge;
	uint32_t root; /* of the depth-first search */
	uint32_t parent;
	uint32_t order; /* from 1; zero until it is reached */
	uint32_t low;   /* the least order that its subtree has an edge to */
	uint32_t size;  /* of its subtree */

	/* The subtrees that only it joins to the rest: in all, and the largest. */
	uint32_t cut_off;
	uint32_t largest;
} Point;

typedef struct SmallGraph
{
	Point *points;
	uint32_t *edges;
} SmallGraph;

/* Searches once, and returns each id's parent in the forest. */
static uint32_t *
grow_forest(Bfs *bfs)
{
	bfs_all(bfs);

	uint32_t *parent = scratch_alloc(bfs->e, bfs->ids * sizeof(uint32_t));

	memset(parent, 0xff, bfs->ids * sizeof(uint32_t));
	for (size_t i = 0; i < bfs->count; i++)
		if (bfs->queue[i].from != NO_ENTRY)
			parent[bfs->queue[i].id] = bfs->queue[bfs->queue[i].from].id;
	return parent;
}

static SmallGraph
make_graph(DcEngine *e, uint32_t *const *forests, uint32_t ids)
{
	Point *points = scratch_alloc(e, ids * sizeof(Point));
	uint64_t total = 0;

	memset(points, 0, ids * sizeof(Point));
	for (int forest = 0; forest < FORESTS; forest++)
	{
		for (uint32_t id = 0; id < ids; id++)
		{
			if (forests[forest][id] == NONE)
				continue;
			points[id].end_edge++;
			points[forests[forest][id]].end_edge++;
			engine_poll(e, 1);
		}
	}
	for (uint32_t id = 0; id < ids; id++)
	{
		total += points[id].end_edge;
		points[id].next_edge = points[id].end_edge = (uint32_t) total;
	}
	if (total > UINT32_MAX)
		engine_fail(e, DC_TOO_LARGE);

	uint32_t *edges = scratch_alloc(e, total * sizeof(uint32_t));

	for (int forest = 0; forest < FORESTS; forest++)
	{
		for (uint32_t id = 0; id < ids; id++)
		{
			uint32_t other = forests[forest][id];

			if (other == NONE)
				continue;
			edges[--points[id].next_edge] = other;
			edges[--points[other].next_edge] = id;
			engine_poll(e, 1);
		}
	}
	return (SmallGraph){points, edges};
}

static inline uint32_t
least(uint32_t a, uint32_t b)
{
	return a < b ? a : b;
}

static void
return_to_parent(Point *parent, const Point *child)
{
	parent->size += child->size;
	parent->low = least(parent->low, child->low);
	if (child->low < parent->order)
		return;
	parent->cut_off += child->size;
	if (child->size > parent->largest)
		parent->largest = child->size;
}

static void
search_component(DcEngine *e, const SmallGraph *graph, uint32_t root)
{
	Point *points = graph->points;
	uint32_t order = 1;

	points[root].root = root;
	points[root].parent = NONE;
	points[root].order = points[root].low = points[root].size = 1;
	for (uint32_t id = root; id != NONE;)
	{
		Point *point = &points[id];

		engine_poll(e, 1);
		if (point->next_edge == point->end_edge)
		{
			if (point->parent != NONE)
				return_to_parent(&points[point->parent], point);
			id = point->parent;
			continue;
		}

		uint32_t other = graph->edges[point->next_edge++];

		if (points[other].order != 0)
		{
			point->low = least(point->low, points[other].order);
			continue;
		}
		points[other].root = root;
		points[other].parent = id;
		points[other].order = points[other].low = ++order;
		points[other].size = 1;
		id = other;
	}
}

static void
visit_critical(DcEngine *e, const Node *tree, DcCriticalVisitor visit, void *arg)
{
	uint32_t *forests[FORESTS];
	Bfs bfs;

	bfs_begin(&bfs, e, tree);
	bfs.avoided = forests[0] = grow_forest(&bfs);
	forests[1] = grow_forest(&bfs);

	SmallGraph graph = make_graph(e, forests, bfs.ids);

	for (size_t i = 0; i < bfs.count; i++)
	{
		const BfsEntry *entry = &bfs.queue[i];
		const Point *point = &graph.points[entry->id];

		if (point->order == 0)
			search_component(e, &graph, entry->id);

		uint32_t others = graph.points[point->root].size - 1;
		uint32_t rest = others - point->cut_off;
		uint32_t stranded = others - (rest > point->largest ? rest : point->largest);

		if (stranded > 0)
			visit(arg, key_export(e, bfs_site(e, entry).key), stranded);
		engine_poll(e, 2);
	}
	scratch_free(e, graph.edges);
	scratch_free(e, graph.points);
	scratch_free(e, forests[1]);
	scratch_free(e, forests[0]);
	bfs_end(&bfs);
}

static void
visit_all_critical(DcEngine *e, DcCriticalVisitor visit, void *arg)
{
	uint64_t position = 0;
	const Node *tree;

	while ((tree = tree_iterate(e, &position)) != NULL)
		visit_critical(e, tree, visit, arg);
}

DcStatus
dc_visit_critical(DcEngine *e, DcCriticalVisitor visit, void *arg)
{
	ENTER(e, PHASE_READY);
	if (e->dense)
		return DC_UNSUPPORTED;
	visit_all_critical(e, visit, arg);
	return DC_OK;
}
