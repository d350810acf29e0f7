/*
 * key_codec.h
 *	  Keys of each type as bytes.
 */
#ifndef DISKCONN_PG_KEY_CODEC_H
#define DISKCONN_PG_KEY_CODEC_H

#include "pg/types/key.h"

typedef struct KeyCodec
{
	Oid type;                       /* a built-in one with the same values */
	DcBytes (*encode)(Datum value); /* may point into the value */
	Datum (*decode)(DcBytes bytes); /* shares nothing with them */
} KeyCodec;

/* By kind, but for KEY_INTEGER, which has only a type. */
extern const KeyCodec key_codecs[NUM_KEY_KINDS];

#endif
