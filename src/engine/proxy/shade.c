/*
 * shade.c
 *	  Nodes that lie dormant under a claim.
 *
 * Whatever touches a site under a claim also touches the disk that covers it, so such sites
 * need no edges.  Where wide disks overlap, that saves each its rim.  But a lone one that
 * comes and goes must not cost its area each time.  So a node becomes dormant only where
 * that replaces other work: when it is made, and when a wide disk's rim would be linked to
 * it.  It then has one vertex and no edges until a review finds no claim over it.
 *
 * Reviews wait for the end of the batch, by when a disk that has moved covers most of what
 * it did.  A node that is owed one passes that up to the root, or to the nearest claim.
 */
#include "engine/proxy/shade.h"

#include "engine/tree/node_update.h"

bool
shade_is_over(const DcEngine *e, const Node *node)
{
	if (e->proxy->claims == 0)
		return false;
	while (proxy_node(node)->cover == 0 && node->parent != 0)
		node = node_at(e, node->parent);
	return proxy_node(node)->cover != 0;
}

void
shade_begin(DcEngine *e, Ref ref)
{
	Node *node = node_at(e, ref);

	ASSERT(node->vertices == 0 && !node->dormant);
	node->dormant = true;
	cover_owe(e, ref);
	if (node->count > 0)
		node_label(e, node, vertex_create(e, ref, node_whole_summary(e, node)));
}

void
shade_put_to_sleep(DcEngine *e, Ref ref)
{
	vertex_dissolve_all(e, node_at(e, ref));
	shade_begin(e, ref);
}

void
shade_note_awake(const DcEngine *e, Node *node)
{
	while (node != NULL && node->all_dormant)
	{
		node->all_dormant = false;
		node = node->parent != 0 ? node_at(e, node->parent) : NULL;
	}
}

void
shade_note_dormant(const DcEngine *e, Node *node)
{
	bool all = node->count == 0 || node->dormant;

	for (int half = 0; half < 2; half++)
		all &= node->child[half] == 0 || node_at(e, node->child[half])->all_dormant;
	node->all_dormant = all;
}
