/*
 * row_question.h
 *	  Questions about single rows.
 */
#ifndef DISKCONN_PG_ROW_QUESTION_H
#define DISKCONN_PG_ROW_QUESTION_H

#include "pg/serve/table_snapshot.h"

/* False if a key is not in the index.  An id lasts as long as the current call. */
extern bool serve_component(TableSnapshot *snap, DcKey key, DcComponent *component);

/* False if either key is not in the index. */
extern bool serve_connected(TableSnapshot *snap, DcKey a, DcKey b, bool *connected);

#endif
