/*
 * interval.h
 *	  Arithmetic on numbers that are known only to within a bound, which covers all rounding.
 */
#ifndef DISKCONN_GEOMETRY_INTERVAL_H
#define DISKCONN_GEOMETRY_INTERVAL_H

#include <float.h>
#include <math.h>

typedef struct Interval
{
	double middle;
	double error;
} Interval;

/* A double that is just what it says. */
static inline Interval
interval_of(double value)
{
	return (Interval){value, 0};
}

/* A rounded result, whose operands' errors came to about this much. */
static inline Interval
interval_rounded(double middle, double error)
{
	return (Interval){middle,
					  error * (1 + 0x1p-48) + fabs(middle) * DBL_EPSILON + DBL_MIN};
}

/* a + b. */
static inline Interval
interval_sum(Interval a, Interval b)
{
	return interval_rounded(a.middle + b.middle, a.error + b.error);
}

/* a - b. */
static inline Interval
interval_difference(Interval a, Interval b)
{
	return interval_rounded(a.middle - b.middle, a.error + b.error);
}

/* a b. */
static inline Interval
interval_product(Interval a, Interval b)
{
	return interval_rounded(a.middle * b.middle, (fabs(a.middle) + a.error) * b.error +
													 fabs(b.middle) * a.error);
}

/* a / b, of which nothing is known if b may be near zero. */
static inline Interval
interval_quotient(Interval a, Interval b)
{
	double middle = a.middle / b.middle;

	if (!(fabs(b.middle) > 2 * b.error))
		return (Interval){0, INFINITY};
	return interval_rounded(middle, (a.error + fabs(middle) * b.error) /
										(fabs(b.middle) - b.error));
}

/* The square root, of which nothing is known if a may be negative. */
static inline Interval
interval_root(Interval a)
{
	if (!(a.middle > a.error))
		return (Interval){0, INFINITY};
	return interval_rounded(sqrt(a.middle), a.error / sqrt(a.middle));
}

/* The angle of (x, y), from -pi to pi. */
static inline Interval
interval_exact_angle(double x, double y)
{
	return interval_rounded(atan2(y, x), 16 * DBL_EPSILON);
}

/*
 * The same, of a point that is of ordinary size.  Nothing is known of it if it may be
 * at both ends.
 */
static inline Interval
interval_angle(Interval x, Interval y)
{
	double turn =
		2 * (x.error + y.error) / sqrt(x.middle * x.middle + y.middle * y.middle);

	if (!(turn < 0.25) || (x.middle < 0 && fabs(y.middle) <= y.error))
		return (Interval){0, INFINITY};
	return interval_sum(interval_exact_angle(x.middle, y.middle), (Interval){0, turn});
}

/* 1 or -1; or zero if it cannot be told. */
static inline int
interval_sign(Interval a)
{
	return (a.middle > a.error) - (-a.middle > a.error);
}

#endif
