/*
 * triggers.h
 *	  Making, mending and dropping the two triggers that are an index.
 */
#ifndef DISKCONN_PG_TRIGGERS_H
#define DISKCONN_PG_TRIGGERS_H

#include "pg/catalog/definition.h"

extern void triggers_create(const Definition *definition, List *members);
extern void triggers_rewrite_definition(const Definition *definition);
extern void trigger_enable_always(const TriggerRow *trigger);
extern void triggers_repair(Oid table);
extern bool triggers_drop(Oid table);

#endif
