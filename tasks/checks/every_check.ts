import type { Check } from "./check.ts";
import { checks as curves } from "./curves.ts";
import { checks as groth16 } from "./groth16.ts";
import { checks as oracle } from "./oracle.ts";
import { checks as othello } from "./othello.ts";
import { checks as runtime } from "./runtime.ts";
import { checks as search } from "./search.ts";

export const everyCheck: readonly Check[] = [runtime, search, othello, curves, groth16, oracle]
  .flat();
