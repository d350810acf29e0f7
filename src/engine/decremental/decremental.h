/*
 * decremental.h
 *	  The delete-only strategy.
 */
#ifndef DISKCONN_DECREMENTAL_DECREMENTAL_H
#define DISKCONN_DECREMENTAL_DECREMENTAL_H

#include "engine/strategy/strategy.h"

extern const Strategy decremental_strategy;

#endif
