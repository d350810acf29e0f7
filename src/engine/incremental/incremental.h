/*
 * incremental.h
 *	  The insert-only strategy.
 */
#ifndef DISKCONN_INCREMENTAL_INCREMENTAL_H
#define DISKCONN_INCREMENTAL_INCREMENTAL_H

#include "engine/strategy/strategy.h"

extern const Strategy incremental_strategy;

#endif
