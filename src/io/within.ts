import { InputError } from "../gpu/errors.ts";

/** Runs `parse` and puts `place`, usually a file's name, before the message of an input error. */
export async function within<T>(place: string, parse: () => T | Promise<T>): Promise<T> {
  try {
    return await parse();
  } catch (error) {
    if (error instanceof InputError) error.message = `${place}: ${error.message}`;
    throw error;
  }
}
