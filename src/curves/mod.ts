export type { CurveName, GroupName } from "./curve.ts";
export { Msm, type MsmOptions } from "./msm.ts";
export { Ntt, type NttOptions } from "./ntt.ts";
