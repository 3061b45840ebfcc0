pragma circom 2.1.0;
include "circomlib/circuits/poseidon.circom";

// Each hash feeds the next, so the witness is spread over the whole field.
template PoseidonChain(length) {
    signal input seed;
    signal output last;

    signal links[length + 1];
    links[0] <== seed;
    for (var i = 0; i < length; i++) {
        links[i + 1] <== Poseidon(2)([links[i], seed + i]);
    }
    last <== links[length];
}
