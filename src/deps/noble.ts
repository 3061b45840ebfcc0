export { type IField, invert, pow } from "npm:@noble/curves@2.5.1/abstract/modular.js";
export type {
  WeierstrassPoint,
  WeierstrassPointCons,
} from "npm:@noble/curves@2.5.1/abstract/weierstrass.js";
export { bls12_381 } from "npm:@noble/curves@2.5.1/bls12-381.js";
export { bn254 } from "npm:@noble/curves@2.5.1/bn254.js";
