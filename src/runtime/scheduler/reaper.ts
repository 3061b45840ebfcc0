import { Slots } from "./slots.ts";

/** A release that has been handed over. */
export interface Retirement {
  readonly done: Promise<void>;
}

/**
 * Starts releases one at a time, each once the stage that asked has passed the device on. It only
 * schedules them: one that costs time moves its buffer to a Worker, as the proving pipeline's do.
 */
export class Reaper {
  readonly #backlog: Slots;
  readonly #turn = new Slots(1);

  constructor(backlog: number) {
    this.#backlog = new Slots(backlog);
  }

  /** Waits only while the backlog is full, so that garbage cannot outrun the reaper. */
  async accept(release: () => Promise<void>): Promise<Retirement> {
    const place = await this.#backlog.take();
    const run = async (): Promise<void> => {
      using _place = place;
      using _turn = await this.#turn.take();
      await new Promise((resolve) => setTimeout(resolve));
      await release();
    };
    return { done: run() };
  }
}
