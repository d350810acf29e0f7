/*
 * suggest.h
 *	  Statements and names for hints.
 */
#ifndef DISKCONN_PG_SUGGEST_H
#define DISKCONN_PG_SUGGEST_H

#include "pg/catalog/definition.h"

/* A CREATE VIEW whose key joins a primary key's several columns, or NULL if it has not. */
extern char *suggest_key_view(Oid table);

/* A CREATE VIEW that computes a column for a role. */
extern char *suggest_view(Oid table, const char *expression, ColumnRole role);

/* The name among some that is nearest to a misspelt one, or NULL if none is near. */
extern const char *suggest_name(const char *given, List *names);

/* The SELECT that would make an index again. */
extern char *suggest_create_index(const Definition *definition);

/* The SELECT that drops it. */
extern char *suggest_drop_index(const Definition *definition);

#endif
