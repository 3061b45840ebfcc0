#include "Fq.square"

fn coord_square(a: Coord) -> Coord { return fq_square(a); }
