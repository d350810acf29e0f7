/*
 * default_table.h
 *	  The table that the short forms ask about.
 */
#ifndef DISKCONN_PG_DEFAULT_TABLE_H
#define DISKCONN_PG_DEFAULT_TABLE_H

/* Stands for the default table in the calls that the planner makes.  It is no relation's. */
#define DEFAULT_TABLE ((Oid) 1)

extern char *default_table_name;

/* The table of the short forms.  If there is none, InvalidOid or an error. */
extern Oid default_table(bool missing_ok);

/* Forgets which table is the only indexed one. */
extern void default_table_invalidate(void);

#endif
