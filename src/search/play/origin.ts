/** What the games in a file depend on. It is kept in the metadata, and a later run must match it. */
import { isRecord } from "../../io/exact_json.ts";

/**
 * A value in the metadata. `alsoMatches` accepts other saved values, or a missing one, that mean
 * the same.
 */
export type Fact = string | {
  readonly value: string;
  alsoMatches(saved: unknown): boolean;
};

export type Origin = Readonly<Record<string, Fact>>;

function textOf(fact: Fact): string {
  return typeof fact === "string" ? fact : fact.value;
}

/** For a key that older files lack. They are taken to match, and gain it when they are saved. */
export function laterFact(value: string): Fact {
  return { value, alsoMatches: (saved) => saved === undefined };
}

/** Settings as JSON. A file that leaves one out had its default. */
export function settingsFact(values: object, defaults: object): Fact {
  const value = JSON.stringify({ ...defaults, ...values });
  return {
    value,
    alsoMatches(saved): boolean {
      try {
        const parsed: unknown = JSON.parse(String(saved));
        return isRecord(parsed) && JSON.stringify({ ...defaults, ...parsed }) === value;
      } catch {
        return false;
      }
    },
  };
}

export function metadataOf(origin: Origin): Record<string, string> {
  return Object.fromEntries(Object.entries(origin).map(([key, fact]) => [key, textOf(fact)]));
}

/** How a file's games differ from those of `origin`, if they do. */
export function differenceFrom(
  origin: Origin,
  metadata: Readonly<Record<string, unknown>>,
): string | undefined {
  for (const [key, fact] of Object.entries(origin)) {
    const saved = metadata[key];
    if (saved === textOf(fact) || typeof fact !== "string" && fact.alsoMatches(saved)) continue;
    return `these games were played with ${key} ${saved}, not ${textOf(fact)}`;
  }
}
