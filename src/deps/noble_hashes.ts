// Apart from noble.ts, because only the making of keys needs these.
export { chacha20orig } from "npm:@noble/ciphers@2.5.0/chacha.js";
export { _BLAKE2b as Blake2b } from "npm:@noble/hashes@2.5.1/blake2.js";
export { sha256 } from "npm:@noble/hashes@2.5.1/sha2.js";
export { bytesToHex, hexToBytes } from "npm:@noble/hashes@2.5.1/utils.js";
