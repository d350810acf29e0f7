/*
 * policy.h
 *	  Whether row security hides anything from a role.
 */
#ifndef DISKCONN_PG_POLICY_H
#define DISKCONN_PG_POLICY_H

/* False only if it is plain that the role's SELECT sees every row.  Takes no lock. */
extern bool policies_hide_rows(Oid table, Oid role);

#endif
