/*
 * duty.h
 *	  Calling a database's background worker, and starting one if there is none.
 */
#ifndef DISKCONN_PG_DUTY_H
#define DISKCONN_PG_DUTY_H

extern bool worker_enabled; /* diskconn.worker */

/* A set of tables, which may hold others too. */
typedef uint64 TableMask;

#define ALL_TABLES PG_UINT64_MAX

static inline TableMask
table_mask(Oid table)
{
	return UINT64CONST(1) << (table * 2654435761U >> 26);
}

/* Asks for the roster's few kilobytes, if the library is being preloaded. */
extern void duty_reserve_space(void);

/* Tells the worker that a table's index is in use, and starts one if need be. */
extern void duty_note_question(Oid table);

/* Notes that the worker is to look at these tables if this transaction commits. */
extern void duty_note_change(TableMask tables);

/* Whether a worker has been wanted in this database, so that changes would call one. */
extern bool duty_has_post(void);

/* Has this transaction's changes call a worker even if none has been wanted yet. */
extern void duty_need_post(void);

/* Whether this transaction has noted any change. */
extern bool duty_has_changes(void);

/* Notes that it is to look at a table if this (sub)transaction aborts. */
extern void duty_note_unfinished(Oid table);

/* Passes on what has been noted for an abort. */
extern void duty_at_abort(bool subtransaction);

/* Passes on what has been noted for a commit, once others can see it. */
extern void duty_at_commit(void);

/* Starts the worker of any database, unless it has one.  Returns whether it has. */
extern bool duty_summon(Oid database);

/* The process id of this database's worker, or 0. */
extern int duty_worker_pid(void);

/* Makes this process the database's worker until it exits.  False if there is one. */
extern bool duty_take(void);

/* For the worker: the tables that have been changed, and asked, since the last call. */
extern void duty_collect(TableMask *changed, TableMask *asked);

/* For the worker: whether a table has been changed since then. */
extern bool duty_is_called(void);

/*
 * For the worker: gives up its duty, unless it has been called since it last looked. If
 * the database has nothing to look after, its writers then start no other.
 */
extern bool duty_try_leave(bool anything_left);

/* Whether the engines from before a restart have been asked for again; see launcher.c.
 */
extern bool duty_is_restored(void);

/* Says that they have. */
extern void duty_set_restored(void);

#endif
