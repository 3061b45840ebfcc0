/** What a file of training games calls its game. */
import actions from "../../../shaders/workloads/hashed_actions.wgsl" with { type: "text" };
import random from "../../../shaders/workloads/hashed_random.wgsl" with { type: "text" };
import type { PlayableGame } from "../../games/playable.ts";
import { bytesOf } from "../../gpu/buffer.ts";
import { compose, type Shader } from "../../gpu/shader.ts";
import { digest } from "../../io/digest.ts";
import { OFFERED } from "../../search/game/sources.ts";
import type { Fact } from "../../search/play/origin.ts";
import { looksLikePath } from "../workload.ts";

/** These stand in for Kiln's own includes, so that an addition to one does not rename a user's game. */
const HASHED: readonly Shader[] = [
  { name: "random.wgsl", code: random },
  { name: "actions.wgsl", code: actions },
];

/** A shipped game goes by its name, so that a later release can add to the same file. */
export async function gameName(
  key: string,
  { shader, start }: PlayableGame,
  stateBytes: number,
): Promise<Fact> {
  if (!looksLikePath(key)) return key;
  const includes = [...shader.includes ?? [], ...HASHED, ...OFFERED];
  const rules = compose({ ...shader, includes }).code.replace(/\s+/g, " ").trim();
  const nameWith = async (hex: string): Promise<string> =>
    `rules-${await digest(new TextEncoder().encode(`${rules} ${hex}`))}`;
  const given = start && bytesOf(start);
  if (given?.some(Boolean)) return await nameWith(given.toHex());
  const [value, speltOut] = await Promise.all(["", "00".repeat(stateBytes)].map(nameWith));
  return { value, alsoMatches: (saved) => saved === speltOut };
}
