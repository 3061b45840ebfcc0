// A whole game with the search. Run this file to watch it play itself.
import { CONNECT_FOUR, Gpu, Search } from "../mod.ts";

export { CONNECT_FOUR };
export const EMPTY_BOARD: Uint32Array = new Uint32Array(4);

if (import.meta.main) {
  using gpu = await Gpu.open();
  using search = await Search.create(gpu, CONNECT_FOUR, { state: EMPTY_BOARD });
  for (let ply = 0;; ply++) {
    const { moves: [best], value } = await search.run({ simulations: 50_000 });
    const [player, other] = ply % 2 ? ["Yellow", "Red"] : ["Red", "Yellow"];
    if (!best) {
      console.log(value === 0.5 ? "A draw." : `${other} wins.`);
      break;
    }
    console.log(`${player}: column ${best.action + 1} (${(100 * best.value).toFixed(0)}%)`);
    await search.advance(best.action);
  }
}
