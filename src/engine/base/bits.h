/*
 * bits.h
 *	  Arithmetic on the bits of a word.
 */
#ifndef DISKCONN_BASE_BITS_H
#define DISKCONN_BASE_BITS_H

#include <stdint.h>

/* The number of bits that value needs: 0 for 0, 1 for 1, 3 for 7. */
static inline int
bit_length(uint64_t value)
{
	return value == 0 ? 0 : 64 - __builtin_clzll(value);
}

/* Mixes a word's bits, so that any of the result's can serve as a hash. */
static inline uint64_t
hash_word(uint64_t word)
{
	word = (word ^ (word >> 31)) * UINT64_C(0x9e3779b97f4a7c15);
	word = (word ^ (word >> 29)) * UINT64_C(0xd1342543de82ef95);
	return word ^ (word >> 32);
}

#endif
