/**
 * How a device's process shows that it lives. A compilation, or under Deno a wait for the device,
 * blocks its main thread for any length of time, so another thread writes beats to standard error.
 */
import { writeSync } from "node:fs";
import { Worker } from "node:worker_threads";

export const BEAT_MS = 500;

/** Control characters, which no message has. */
export const BEATS = {
  /** The main thread has had a turn, or the process is computing. */
  active: 1,
  /** The main thread is blocked, and nothing computes. */
  waiting: 2,
  /** No thread could be started, so no more beats will come. */
  none: 3,
} as const;

/** Well above what the beats themselves cost. */
const COMPUTING_MICROSECONDS = 20_000;

/** As text, since a bundle has no file for it. */
const THREAD = `
  const { writeSync } = require("node:fs");
  const { cpuUsage } = require("node:process");
  const { workerData: turned } = require("node:worker_threads");
  let before = 0;
  setInterval(() => {
    const { user, system } = cpuUsage();
    const active = Atomics.exchange(turned, 0, 0) || user + system - before > ${COMPUTING_MICROSECONDS};
    before = user + system;
    try {
      writeSync(2, Uint8Array.of(active ? ${BEATS.active} : ${BEATS.waiting}));
    } catch {}
  }, ${BEAT_MS});`;

/** Beats until the process ends, which must be by an exit or a signal. */
export function startPulse(): void {
  const turned = new Int32Array(new SharedArrayBuffer(4));
  setInterval(() => Atomics.store(turned, 0, 1), BEAT_MS);
  const giveUp = (): void => void writeSync(2, Uint8Array.of(BEATS.none));
  try {
    new Worker(THREAD, { eval: true, execArgv: [], workerData: turned }).on("error", giveUp);
  } catch {
    giveUp();
  }
}
