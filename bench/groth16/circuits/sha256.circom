pragma circom 2.1.0;
include "circomlib/circuits/sha256/sha256.circom";

// Two compressions. The witness is almost all bits.
component main = Sha256(512);
