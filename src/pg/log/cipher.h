/*
 * cipher.h
 *	  Keeping the log's changes from those who may read the log.
 */
#ifndef DISKCONN_PG_CIPHER_H
#define DISKCONN_PG_CIPHER_H

/* Returns the bytes, encrypted, as a new bytea. */
extern bytea *cipher_seal(const char *plain, int length);

/* The reverse, into a new allocation.  Under another cluster's key it gives garbage. */
extern char *cipher_open(const bytea *sealed, int *length);

#endif
