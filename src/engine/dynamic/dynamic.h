/*
 * dynamic.h
 *	  The fully dynamic strategy.
 */
#ifndef DISKCONN_DYNAMIC_DYNAMIC_H
#define DISKCONN_DYNAMIC_DYNAMIC_H

#include "engine/strategy/strategy.h"

extern const Strategy dynamic_strategy;

#endif
