// Doubling, from the same paper as point.wgsl and within its bounds. In G1, t is below 4.6 and
// y² − 3t below 14.3, so y's two products are below 0.94 and 0.62. All else is smaller.
#include "point.wgsl"
#include "coord_square"

// With t = 3b·z²:  x = 2xy·(y² − 3t);  y = (y² − 3t)(y² + t) + 8y²·t;  z = 8y²·yz.
fn point_double(p: Point) -> Point {
  var ring = array(p.x, p.y, p.z, p.z);
  for (var turn = 0; turn < 2; turn++) { // unrollable
    let product = coord_mul(ring[0], ring[1]);
    let square = coord_square(ring[1]);
    if turn == 0 { ring = array(ring[1], ring[2], product, square); } else { ring[0] = product; ring[1] = square; }
  }
  // The ring now holds yz, z², xy and y².
  let yy = ring[3];
  let t = coord_make_room(coord_times_b3(ring[1]));
  var right = coord_carry(coord_sub(yy, coord_times(t, 3)));
  let eight_yy = coord_carry(coord_times(coord_make_room(coord_times(yy, 4)), 2));
  var left = array(carried_sum(ring[2], ring[2]), carried_sum(yy, t), coord_carry(t), ring[0]);
  for (var turn = 0; turn < 4; turn++) { // unrollable
    if turn == 2 { right = eight_yy; }
    left = array(left[1], left[2], left[3], coord_mul(left[0], right));
  }
  return Point(left[0], carried_sum(left[1], left[2]), left[3]);
}
