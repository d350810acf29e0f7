/*
 * labels.h
 *	  A private map from every key to its component.
 */
#ifndef DISKCONN_PG_LABELS_H
#define DISKCONN_PG_LABELS_H

#include "pg/types/key.h"

typedef struct Labels Labels;

extern Labels *labels_collect(DcEngine *engine, KeyKind kind);
extern void labels_arrange(Labels *labels, MemoryContext parent);
extern bool labels_find(const Labels *labels, DcKey key, DcComponent *component);
extern void labels_free(Labels *labels);

#endif
