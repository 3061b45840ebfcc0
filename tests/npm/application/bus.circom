pragma circom 2.2.0;

bus Note() { signal owner; signal amount; }

template Pay() {
    input Note() note;
    signal input fee;
    signal output weight <== note.owner * note.amount;
    signal output rest <== note.amount - fee;
    log("fee:", fee, "€");
    assert(fee <= note.amount);
}

component main = Pay();
