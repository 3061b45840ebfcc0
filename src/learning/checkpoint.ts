/**
 * The state that a run of learning resumes from, as a safetensors file. The replay buffer is not
 * saved, and is refilled by self-play.
 */
import { InputError } from "../gpu/errors.ts";
import { between, FLAG, listOf, required, table, whole } from "../gpu/options.ts";
import { writeSafetensors } from "../oracle/formats/write_safetensors.ts";
import type { LearningHistory } from "./history.ts";
import type { Encoding } from "./network/encoding.ts";
import { type Format, openStored, tensorsOf, weightsIn } from "./network/model_file.ts";
import type { Weights } from "./network/weights.ts";

const PARTS = ["parameters", "means", "squares", "best", "untrained"] as const;
const FORMAT: Format = {
  kind: "kiln-learning-checkpoint",
  version: "1",
  title: "a checkpoint that `learn` made",
};

export interface Checkpoint extends Readonly<Record<typeof PARTS[number], Weights>> {
  readonly history: LearningHistory;
}

function historyIn(text: unknown): LearningHistory {
  const [amount, count] = [required(between(-Infinity, Infinity)), required(whole(0))];
  const amounts = required(listOf(amount));
  const rival = required(table({ score: amount, interval: amounts, meanResults: amounts }));
  const test = { seconds: amount, untrained: rival, best: rival, evaluator: rival, kept: FLAG };
  const history = table<LearningHistory>({
    seconds: amount,
    moves: count,
    steps: count,
    completedMinutes: amount,
    curve: required(listOf(table({ seconds: amount, policy: amount, value: amount }))),
    tests: required(listOf(table(test))),
  });
  try {
    return history(JSON.parse(String(text)), "history") as LearningHistory;
  } catch (cause) {
    throw new InputError('the "history" in its metadata is damaged', { cause });
  }
}

export function writeCheckpoint(
  encoding: Encoding,
  checkpoint: Checkpoint,
): Uint8Array<ArrayBuffer> {
  const tensors = PARTS.map((part) => tensorsOf(encoding, checkpoint[part], `${part}.`));
  const { kind, version } = FORMAT;
  const history = JSON.stringify(checkpoint.history);
  return writeSafetensors(Object.assign({}, ...tensors), {
    kind,
    version,
    ...encoding.facts,
    history,
  });
}

export function readCheckpoint(bytes: Uint8Array, encoding: Encoding): Checkpoint {
  const file = openStored(bytes, FORMAT, encoding);
  const [parameters, means, squares, best, untrained] = PARTS.map((part) =>
    weightsIn(file, encoding, `${part}.`)
  );
  const sizes = (weights: Weights): string => weights.map(({ bias }) => bias.length).join();
  if ([means, squares].some((moments) => sizes(moments) !== sizes(parameters))) {
    throw new InputError("its moments are not the size of its network");
  }
  return {
    parameters,
    means,
    squares,
    best,
    untrained,
    history: historyIn(file.metadata.history),
  };
}
