/** Asks a user's function about a batch of leaves, and checks what it says. */
import { InputError } from "../../gpu/errors.ts";
import type { LeafFunction } from "./options.ts";
import type { ForestPlan } from "./plan.ts";
import { tokenWords } from "./trees.ts";

/** Allows for rounding, as the kernels do for a game's own functions. */
const SLACK = 1e-4;
const MAX_LOGIT = 1e6;

function requireLength(
  name: string,
  found: ArrayLike<number> | undefined,
  rows: number,
  width: number,
): void {
  if (found?.length === rows * width) return;
  throw new InputError(
    `the evaluator returned ${
      found?.length ?? "no"
    } ${name} for ${rows} leaves, expected ${width} for each`,
  );
}

/**
 * Calls the evaluator on the leaves that a step read back, and packs its answers as
 * evaluators/host.wgsl reads them.
 */
export async function answersTo(
  plan: ForestPlan,
  [rows, states, features]: ArrayBuffer[],
): Promise<Float32Array> {
  const { rules: { stateBytes }, actions, results } = plan;
  const [count] = new Uint32Array(rows);
  const answers = new Float32Array(count * (results + actions));
  if (count === 0) return answers;
  const { logits, values } = await (plan.evaluator as LeafFunction)({
    count,
    states: new Uint8Array(states, 0, count * stateBytes),
    tokens: features && new Int32Array(features, 0, count * tokenWords(plan)),
  }) ?? {};
  requireLength("logits", logits, count, actions);
  requireLength("values", values, count, results);
  for (let row = 0, at = 0; row < count; row++) {
    for (let i = row * results; i < (row + 1) * results; i++) {
      if (!(values[i] >= -SLACK && values[i] <= 1 + SLACK)) {
        throw new InputError(
          `the evaluator returned the value ${values[i]} for leaf ${row}, ` +
            "but a value must be from 0 (the worst) to 1 (the best)",
        );
      }
      answers[at++] = Math.min(Math.max(values[i], 0), 1);
    }
    for (let action = 0; action < actions; action++) {
      const logit = Math.min(Math.max(logits[row * actions + action], -MAX_LOGIT), MAX_LOGIT);
      if (Number.isNaN(logit)) {
        throw new InputError(`the evaluator returned NaN for action ${action} of leaf ${row}`);
      }
      answers[at++] = logit;
    }
  }
  return answers;
}
