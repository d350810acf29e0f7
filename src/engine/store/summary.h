/*
 * summary.h
 *	  The size and the smallest key of a set of sites.
 */
#ifndef DISKCONN_STORE_SUMMARY_H
#define DISKCONN_STORE_SUMMARY_H

#include "engine/store/dictionary.h"

/* How many sites, and their smallest key, which means nothing if there are none. */
typedef struct Summary
{
	Key least;
	uint32_t weight;
} Summary;

/* Whether two summaries agree.  All empty ones do. */
static inline bool
summaries_equal(Summary a, Summary b)
{
	return a.weight == b.weight && (a.weight == 0 || a.least == b.least);
}

/* Adds to a summary that of some other sites. */
static inline void
summary_include(const DcEngine *e, Summary *summary, Summary other)
{
	if (other.weight > 0 &&
		(summary->weight == 0 || key_less(e, other.least, summary->least)))
		summary->least = other.least;
	summary->weight += other.weight;
}

#endif
