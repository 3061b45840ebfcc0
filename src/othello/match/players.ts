/** The controller's end of GTP and of NBoard's protocol. */
import { PASS, type Side, START } from "../board.ts";
import { moveName, quoted } from "../notation.ts";
import { capitalMove } from "../protocols/protocol.ts";
import { ggfOf } from "../records/write.ts";
import { EngineFault, type EngineProcess } from "./engine_process.ts";

/** An engine, whatever its protocol. Each call rejects with an `EngineFault` if the engine fails. */
export interface Speaker {
  readonly engine: EngineProcess;
  /** Resolves when the engine has shown that it speaks the protocol. */
  greet(): Promise<void>;
  newGame(): Promise<void>;
  /** Tells of a move that this engine did not choose. */
  hear(move: number, side: Side): Promise<void>;
  /** The engine's move as it wrote it. Both sides then take it as played. */
  choose(side: Side): Promise<string>;
}

const COLOURS = { X: "black", O: "white" } as const;

export function gtpPlayer(engine: EngineProcess): Speaker {
  /** Gives the reply's first line. Anything before that is a banner or a log. */
  function offer(command: string): Promise<string> {
    let reply: string | undefined;
    return engine.ask(command, (line) => {
      if (reply && line.trim() === "") return reply;
      if (/^[=?]/.test(line)) reply ??= line;
    });
  }
  async function demand(command: string): Promise<string> {
    const reply = await offer(command);
    const text = reply.slice(1).trim();
    if (reply[0] === "=") return text;
    throw new EngineFault(`refused "${command}" with ${quoted(text)}`);
  }
  return {
    engine,
    greet: async () => void await offer("protocol_version"),
    async newGame(): Promise<void> {
      await offer("set_game Othello");
      await offer("boardsize 8");
      await demand("clear_board");
    },
    // Some engines need to hear of a pass; others have passed by themselves and refuse it.
    hear: async (move, side) =>
      void await (move === PASS ? offer : demand)(`play ${COLOURS[side]} ${moveName(move)}`),
    choose: (side) => demand(`genmove ${COLOURS[side]}`),
  };
}

export function nboardPlayer(engine: EngineProcess, depth: number): Speaker {
  let pings = 0;
  /** Few commands are answered, so this keeps their time out of the engine's next move. */
  async function settle(): Promise<void> {
    const pong = `pong ${++pings}`;
    await engine.ask(`ping ${pings}`, (line) => line.trim() === pong || undefined);
  }
  function greet(): Promise<void> {
    engine.tell("nboard 2");
    engine.tell(`set depth ${depth}`);
    return settle();
  }
  return {
    engine,
    greet,
    async newGame(): Promise<void> {
      if (engine.stopped) await greet();
      engine.tell(`set game ${ggfOf({ start: START, moves: [] })}`);
      await settle();
    },
    hear(move): Promise<void> {
      engine.tell(`move ${capitalMove(move, "PA")}`);
      return settle();
    },
    async choose(): Promise<string> {
      const move = await engine.ask("go", (line) => /^===\s*([^\s/]*)/.exec(line)?.[1]);
      engine.tell(`move ${move}`);
      return move;
    },
  };
}
