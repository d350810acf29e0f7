/*
 * labels.h
 *	  A private map from every key to its component.
 */
#ifndef DISKCONN_PG_LABELS_H
#define DISKCONN_PG_LABELS_H

#include "pg/types/key.h"

typedef struct Labels Labels;

/*
 * Lists every key's component, in the current memory context.  The result cannot be
 * asked yet.
 */
extern Labels *labels_collect(DcEngine *engine, KeyKind kind);

/* The same in two steps, for at most so many rows that come from elsewhere. */
extern Labels *labels_begin(KeyKind kind, uint64 rows);
extern void labels_add(void *arg, DcKey key, DcComponent component);

/*
 * Makes the labels ready to be asked, and hands them to a longer-lived context.  False if a
 * key was listed twice.
 */
extern bool labels_arrange(Labels *labels, MemoryContext parent);

/* False if no row has the key.  The component's id points into the labels. */
extern bool labels_find(const Labels *labels, DcKey key, DcComponent *component);

/* Frees the labels, arranged or not. */
extern void labels_free(Labels *labels);

#endif
