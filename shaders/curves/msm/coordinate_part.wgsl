// The coordinate operations that G1 shares with G2 in paired lanes: in both, a lane holds one
// element of Fq for each coordinate.

alias Coord = Fq;
alias CoordWords = FqWords;

// Any nonzero coordinate. Unlike 1 in Fq2 it is the same constant in both lanes of a pair, and so
// needs no registers.
fn coord_nonzero() -> Coord { return FQ_ONE; }
fn coord_add(a: Coord, b: Coord) -> Coord { return fq_add(a, b); }
fn coord_sub(a: Coord, b: Coord) -> Coord { return fq_sub(a, b); }
fn coord_times(a: Coord, k: i32) -> Coord { return fq_times(a, k); }
fn coord_negate_if(a: Coord, negate: bool) -> Coord { return fq_negate_if(a, negate); }
fn coord_carry(a: Coord) -> Coord { return fq_carry(a); }
fn coord_make_room(a: Coord) -> Coord { return fq_make_room(a); }
fn coord_unpack(words: CoordWords) -> Coord { return fq_unpack(words); }
fn coord_pack(a: Coord) -> CoordWords { return fq_pack(a); }
fn coord_same(a: CoordWords, b: CoordWords) -> bool { return fq_same(a, b); }
