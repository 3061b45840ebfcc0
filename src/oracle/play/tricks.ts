/**
 * Tricks: two partnerships, 28 cards in four suits of seven, and seven cards each. Players follow
 * suit if they can, suit 0 is trumps, and each scores the tricks that the partnership takes.
 */
import { dealUnseen } from "./deal_unseen.ts";
import type { HiddenGame } from "./game.ts";

const PLAYERS = 4;
const RANKS = 7;
const DECK = Array.from({ length: PLAYERS * RANKS }, (_, card) => card);
const TRUMPS = 0;

/** What lies open on the table. A card is `7 × suit + rank`. */
interface Table {
  readonly leader: number;
  readonly trick: readonly number[];
  /** The tricks of players 0 and 2, and of 1 and 3. */
  readonly taken: readonly number[];
  /** For each player, a bit for each suit that the player has failed to follow. */
  readonly voids: readonly number[];
}

export interface TricksState {
  readonly table: Table;
  /** Each in rising order. */
  readonly hands: readonly (readonly number[])[];
}

export interface TricksView {
  readonly table: Table;
  readonly hand: readonly number[];
  /** The other players' cards, all together. */
  readonly unseen: readonly number[];
  readonly handSizes: readonly number[];
}

function suitOf(card: number): number {
  return Math.floor(card / RANKS);
}

function toMove({ leader, trick }: Table): number {
  return (leader + trick.length) % PLAYERS;
}

function winningCard(trick: readonly number[]): number | undefined {
  const beats = (card: number, best: number): boolean =>
    suitOf(card) === suitOf(best) ? card > best : suitOf(card) === TRUMPS;
  return trick.reduce((best, card) => beats(card, best) ? card : best, trick[0]);
}

function moves({ table, hands }: TricksState): readonly number[] {
  const hand = hands[toMove(table)];
  const following = hand.filter((card) => suitOf(card) === suitOf(table.trick[0]));
  return following.length > 0 ? following : hand;
}

function play({ table, hands }: TricksState, card: number): TricksState {
  const player = toMove(table);
  const trick = [...table.trick, card];
  const led = suitOf(trick[0]);
  const voids = table.voids.with(player, table.voids[player] | Number(suitOf(card) !== led) << led);
  const left = hands.with(player, hands[player].filter((held) => held !== card));
  if (trick.length < PLAYERS) return { table: { ...table, trick, voids }, hands: left };
  const leader = (table.leader + trick.indexOf(winningCard(trick)!)) % PLAYERS;
  const taken = table.taken.with(leader % 2, table.taken[leader % 2] + 1);
  return { table: { leader, trick: [], taken, voids }, hands: left };
}

/**
 * Token 0 is the table. The mover's cards follow, then the other hands, then the current trick;
 * earlier tricks are left out. Q is read at the mover's cards, and seats count from the mover.
 *
 * The features, from 0, are: the rank; the suit; whether it is a trump; 0 if nothing is led, 1 if
 * it follows suit and 2 if not; the opponents' tricks; the seat that holds or played it; whether
 * that is the mover; whether that is the partner; whether it is winning the trick; 0 for the table,
 * 1 for a hand, and 2 to 4 for its place in the trick; the partnership's tricks; and the leader's
 * seat.
 */
function encode(state: TricksState): { tokens: number[]; actions: number[] } {
  const { table: { leader, trick, taken }, hands } = state;
  const mover = toMove(state.table);
  const seat = (player: number): number => (player - mover + PLAYERS) % PLAYERS;
  const [ours, theirs, winning] = [taken[mover % 2], taken[1 - mover % 2], winningCard(trick)];
  const tokens = [0, 0, 0, 0, theirs, 0, 0, 0, 0, 0, ours, seat(leader)];
  const add = (card: number, holder: number, place: number): void => {
    const suit = suitOf(card);
    const follows = trick.length === 0 ? 0 : suit === suitOf(trick[0]) ? 1 : 2;
    tokens.push(card % RANKS, suit, +(suit === TRUMPS), follows, theirs, holder);
    tokens.push(+(holder === 0), +(holder === 2), +(card === winning), place, ours, seat(leader));
  };
  for (let holder = 0; holder < PLAYERS; holder++) {
    for (const card of hands[(mover + holder) % PLAYERS]) add(card, holder, 1);
  }
  trick.forEach((card, order) => add(card, seat(leader + order), 2 + order));
  return { tokens, actions: moves(state).map((card) => 1 + hands[mover].indexOf(card)) };
}

export const TRICKS: HiddenGame<TricksState, TricksView> = {
  name: "tricks",
  sizes: {
    players: PLAYERS,
    plies: DECK.length,
    actions: RANKS,
    length: 1 + DECK.length,
    vocabularies: [RANKS, 4, 2, 3, 8, PLAYERS, 2, 2, 2, 5, 8, PLAYERS],
  },
  deal(random): TricksState {
    const table = { leader: 0, trick: [], taken: [0, 0], voids: [0, 0, 0, 0] };
    return { table, hands: dealUnseen(DECK, Array(PLAYERS).fill(RANKS), () => true)(random) };
  },
  player: ({ table }) => toMove(table),
  moves,
  play,
  scores: ({ table: { taken } }) => [...taken, ...taken],
  observe({ table, hands }): TricksView {
    const unseen = hands.toSpliced(toMove(table), 1).flat().sort((a, b) => a - b);
    return { table, hand: hands[toMove(table)], unseen, handSizes: hands.map((h) => h.length) };
  },
  sample({ table, hand, unseen, handSizes }, count, random): TricksState[] {
    const mayHold = (player: number, card: number): boolean =>
      (table.voids[player] >> suitOf(card) & 1) === 0;
    const deal = dealUnseen(unseen, handSizes.with(toMove(table), 0), mayHold);
    return Array.from({ length: count }, () => (
      { table, hands: (deal(random) as (readonly number[])[]).with(toMove(table), hand) }
    ));
  },
  encode,
};
