/*
 * arcs.c
 *	  The dynamic envelope of equal circles with centres on a lattice.
 *
 * This is Overmars and van Leeuwen's structure, on the paper's pseudolines.  The
 * arcs are the leaves of a tree, in order along the side.  Two equal circles cross at
 * most once on the way along, the earlier being on top first; so the envelopes of a
 * fork's two subtrees also cross once, and the fork need only say where.  A query
 * follows those crossings to the one arc on top.
 *
 * The tree is a radix tree, which needs no rebalancing, and a crossing is found by
 * bisection.  With h the tree's height, at most 94 and usually about log n, a query
 * takes O(h) time and an update O(h^2) for each bit of the lattice.  All arithmetic
 * is exact.
 */
#include "engine/tree/arcs.h"

/* Snapping two points changes their distance by less than two steps. */
#define RADIUS ((int64_t) ARC_SCALE + 2)

/* An arc's place in the order is "along" and then its key. */
#define KEY_BITS 64
#define LEAF (-1)

typedef struct ArcNode
{
	union
	{
		Arc arc;
		struct
		{
			Ref child[2];
			int32_t crossing; /* from here on, the second child is on top */
		};
	};
	int32_t bit; /* of the order, that the children differ in; or LEAF */
} ArcNode;

typedef struct Product
{
	uint64_t high;
	uint64_t low;
} Product;

static inline ArcNode *
arc_node(const DcEngine *e, Ref ref)
{
	return arena_at(e, ref);
}

static inline Product
multiply(uint64_t a, uint64_t b)
{
	uint64_t low = (a & UINT32_MAX) * (b & UINT32_MAX);
	uint64_t cross = (a >> 32) * (b & UINT32_MAX) + (low >> 32);
	uint64_t other = (a & UINT32_MAX) * (b >> 32) + (cross & UINT32_MAX);

	return (Product){(a >> 32) * (b >> 32) + (cross >> 32) + (other >> 32), a * b};
}

/* The sign of sqrt(a) - sqrt(b) - gap, where none is negative. */
static int
compare_roots(int64_t a, int64_t b, int64_t gap)
{
	int64_t excess = a - b - gap * gap;

	if (excess < 0)
		return -1;

	Product left = multiply((uint64_t) excess, (uint64_t) excess);
	Product right = multiply((uint64_t) (4 * gap * gap), (uint64_t) b);

	if (left.high != right.high)
		return left.high > right.high ? 1 : -1;
	return (left.low > right.low) - (left.low < right.low);
}

/* The square of how far out from its centre the arc is here; negative past its ends. */
static inline int64_t
bulge(const Arc *arc, int64_t along)
{
	return RADIUS * RADIUS - (along - arc->along) * (along - arc->along);
}

/* Whether the later of two arcs is on top.  Past their ends, the nearer one is. */
static bool
later_is_on_top(const Arc *earlier, const Arc *later, int64_t along)
{
	int64_t first = bulge(earlier, along);
	int64_t second = bulge(later, along);
	int64_t lead = (int64_t) earlier->out - later->out;

	if (first < 0 || second < 0)
		return along > later->along;
	return lead >= 0 ? compare_roots(second, first, lead) > 0
					 : compare_roots(first, second, -lead) < 0;
}

/* The lowest node under ref that holds all the arcs on top from low to high. */
static inline const ArcNode *
narrow(const DcEngine *e, const ArcNode *node, int64_t low, int64_t high)
{
	while (node->bit != LEAF && (node->crossing <= low || node->crossing > high))
		node = arc_node(e, node->child[node->crossing <= low]);
	return node;
}

static void
find_crossing(const DcEngine *e, ArcNode *fork)
{
	const ArcNode *earlier = arc_node(e, fork->child[0]);
	const ArcNode *later = arc_node(e, fork->child[1]);
	int64_t low = -RADIUS;
	int64_t high = ARC_SCALE + RADIUS + 1;

	while (low < high)
	{
		int64_t middle = low + (high - low) / 2;

		earlier = narrow(e, earlier, low, high);
		later = narrow(e, later, low, high);
		if (later_is_on_top(&narrow(e, earlier, middle, middle)->arc,
							&narrow(e, later, middle, middle)->arc, middle))
			high = middle;
		else
			low = middle + 1;
	}
	fork->crossing = (int32_t) low;
}

static inline int
order_bit(Arc arc, int bit)
{
	if (bit >= KEY_BITS)
		return (int) ((uint32_t) arc.along >> (bit - KEY_BITS) & 1);
	return (int) ((uint64_t) arc.key >> bit & 1);
}

/* The highest bit in which a new arc differs from those of the tree nearest it. */
static int
parting_bit(const DcEngine *e, Ref root, Arc arc)
{
	const ArcNode *node = arc_node(e, root);

	while (node->bit != LEAF)
		node = arc_node(e, node->child[order_bit(arc, node->bit)]);
	if (node->arc.along != arc.along)
		return KEY_BITS + bit_length((uint32_t) (node->arc.along ^ arc.along)) - 1;
	return bit_length((uint64_t) (node->arc.key ^ arc.key)) - 1;
}

static void
attach(DcEngine *e, Ref *link, Ref leaf, int bit, bool refit)
{
	Arc arc = arc_node(e, leaf)->arc;
	ArcNode *node = arc_node(e, *link);

	if (node->bit > bit)
		attach(e, &node->child[order_bit(arc, node->bit)], leaf, bit, refit);
	else
	{
		Ref fork = arena_alloc_zero(e, sizeof(ArcNode));

		node = arc_node(e, fork);
		node->bit = bit;
		node->child[order_bit(arc, bit)] = leaf;
		node->child[!order_bit(arc, bit)] = *link;
		*link = fork;
	}
	if (refit)
		find_crossing(e, node);
}

static void
add(DcEngine *e, Ref *root, Arc arc, bool refit)
{
	ASSERT(arc.along >= 0 && arc.along <= ARC_SCALE);

	Ref leaf = arena_alloc(e, sizeof(ArcNode));

	*arc_node(e, leaf) = (ArcNode){.arc = arc, .bit = LEAF};
	if (*root == 0)
		*root = leaf;
	else
		attach(e, root, leaf, parting_bit(e, *root, arc), refit);
}

void
arcs_insert(DcEngine *e, Ref *root, Arc arc)
{
	add(e, root, arc, true);
}

void
arcs_load(DcEngine *e, Ref *root, Arc arc)
{
	add(e, root, arc, false);
}

void
arcs_finish(DcEngine *e, Ref root)
{
	ArcNode *node = arc_node(e, root);

	if (node->bit == LEAF)
		return;
	arcs_finish(e, node->child[0]);
	arcs_finish(e, node->child[1]);
	find_crossing(e, node);
	engine_poll(e, 50);
}

void
arcs_remove(DcEngine *e, Ref *root, Arc arc)
{
	Ref ref = *root;
	ArcNode *node = arc_node(e, ref);

	*root = 0;
	if (node->bit != LEAF)
	{
		int side = order_bit(arc, node->bit);

		arcs_remove(e, &node->child[side], arc);
		if (node->child[side] != 0)
		{
			find_crossing(e, node);
			*root = ref;
			return;
		}
		*root = node->child[!side];
	}
	arena_free(e, ref, sizeof(ArcNode));
}

void
arcs_free(DcEngine *e, Ref root)
{
	if (root == 0)
		return;

	const ArcNode *node = arc_node(e, root);

	for (int side = 0; side < 2 && node->bit != LEAF; side++)
		arcs_free(e, node->child[side]);
	arena_free(e, root, sizeof(ArcNode));
}

bool
arcs_find_over(const DcEngine *e, Ref root, Arc point, Key *key)
{
	const Arc *top = &narrow(e, arc_node(e, root), point.along, point.along)->arc;
	int64_t out = (int64_t) point.out - top->out;

	*key = top->key;
	return out * out <= bulge(top, point.along);
}
