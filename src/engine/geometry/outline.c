/*
 * outline.c
 *	  The outline of the union of disks that share a point, as they all grow alike.
 *
 * Take a disk b, and another whose centre is offset by v and whose radius is greater by d.  The ray
 * from b's centre in direction u meets the other's circle once b's radius has grown to R, where
 *
 * 	1 / R = 2 (u.v + d) / (v.v - d d).
 *
 * That is linear in u, and all below follows from it.
 */
#include "engine/geometry/outline.h"

#include <stdint.h>

/* Multiples of one over this, up to 4, have squares that add up exactly. */
#define COARSE 0x1p23

typedef struct Vector
{
	Interval x;
	Interval y;
} Vector;

/* One circle as seen from another. */
typedef struct Offset
{
	Vector v;
	Interval d;
	Interval k; /* v.v - d d */
} Offset;

static inline Interval
dot(Vector a, Vector b)
{
	return interval_sum(interval_product(a.x, b.x), interval_product(a.y, b.y));
}

/* p a - q b. */
static inline Interval
weigh(Interval p, Interval a, Interval q, Interval b)
{
	return interval_difference(interval_product(p, a), interval_product(q, b));
}

static inline Interval
cross(Vector a, Vector b)
{
	return weigh(a.x, b.y, a.y, b.x);
}

static inline Interval
between(double from, double to)
{
	return interval_difference(interval_of(to), interval_of(from));
}

static inline Interval
grown(const Circle *circle, double growth)
{
	return interval_sum(interval_of(circle->radius), interval_of(growth));
}

/*
 * Returns what the coarse part of a number adds to its square, which is exact, and adds
 * the rest to *fine.
 */
static inline double
split_square(double value, double sign, Interval *fine)
{
	double coarse = (double) (int64_t) (value * COARSE) / COARSE;

	*fine = interval_sum(*fine, interval_product(interval_of(sign * (value + coarse)),
												 interval_of(value - coarse)));
	return sign * coarse * coarse;
}

/* Where one circle only just crosses another, k is the small difference of large squares. */
static inline Offset
offset_of(const Circle *from, const Circle *to)
{
	double x = to->x - from->x;
	double y = to->y - from->y;
	double d = to->radius - from->radius;
	Interval fine = interval_of(0);
	double coarse = split_square(x, 1, &fine);

	coarse += split_square(y, 1, &fine);
	coarse += split_square(d, -1, &fine);
	return (Offset){{interval_of(x), interval_of(y)},
					interval_of(d),
					interval_sum(interval_of(coarse), fine)};
}

/* (along v + aside v') / v.v, where v' is v turned left. */
static inline Vector
combine(Vector v, Interval along, Interval aside)
{
	Interval square = dot(v, v);

	return (Vector){
		interval_quotient(weigh(along, v.x, aside, v.y), square),
		interval_quotient(dot((Vector){along, aside}, (Vector){v.y, v.x}), square)};
}

static inline bool
is_positive(Interval a, bool *doubt)
{
	*doubt |= interval_sign(a) == 0;
	return a.middle > 0;
}

bool
is_less(Interval a, Interval b, bool *doubt)
{
	return is_positive(interval_difference(b, a), doubt);
}

bool
circles_cross(const Circle *a, const Circle *b, bool *doubt)
{
	return is_positive(offset_of(a, b).k, doubt);
}

Interval
circles_corner(const Circle *a, const Circle *b, double growth)
{
	Offset to = offset_of(a, b);
	Interval radius = grown(a, growth);
	Interval lead = interval_quotient(to.k, interval_sum(radius, radius));

	/* u.v is lead - d.  This is v.v less the square of that. */
	Interval rest = interval_sum(
		to.k,
		interval_product(lead, interval_difference(interval_sum(to.d, to.d), lead)));
	Vector u = combine(to.v, interval_difference(lead, to.d),
					   interval_difference(interval_of(0), interval_root(rest)));

	return interval_angle(
		interval_sum(interval_of(a->x), interval_product(radius, u.x)),
		interval_sum(interval_of(a->y), interval_product(radius, u.y)));
}

/*
 * Both are met at once in the direction u where u.w is height, and the arc vanishes
 * there if both its ends are closing in on that.  w.w less the square of the height is
 * the product of the three k.  With that, R can be had with no difference of large
 * numbers.
 */
bool
arc_vanishes(const Circle *a, const Circle *b, const Circle *c, Interval *growth,
			 bool *doubt)
{
	Offset before = offset_of(b, a);
	Offset after = offset_of(b, c);
	Interval across = offset_of(a, c).k;
	Vector w = {weigh(after.k, before.v.x, before.k, after.v.x),
				weigh(after.k, before.v.y, before.k, after.v.y)};
	Interval height = weigh(before.k, after.d, after.k, before.d);

	Interval aside =
		interval_root(interval_product(interval_product(before.k, after.k), across));
	Vector u = combine(w, height, aside);
	Interval half =
		interval_sum(interval_product(interval_product(before.d, after.k), across),
					 interval_product(aside, cross(before.v, after.v)));
	Interval nearing = interval_sum(
		interval_sum(half, half),
		interval_product(height,
						 interval_sum(interval_difference(after.k, before.k), across)));

	if (!is_positive(nearing, doubt) || is_positive(cross(u, before.v), doubt) ||
		!is_positive(cross(u, after.v), doubt))
		return false;
	*growth = interval_difference(interval_quotient(dot(w, w), nearing),
								  interval_of(b->radius));
	return true;
}

bool
circle_excludes(const Circle *circle, double growth, double x, double y)
{
	Vector v = {between(circle->x, x), between(circle->y, y)};
	Interval radius = grown(circle, growth);

	return interval_sign(
			   interval_difference(dot(v, v), interval_product(radius, radius))) > 0;
}
