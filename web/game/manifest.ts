/** What the build tells the page. Files are named relative to it. */
export interface Manifest {
  readonly title: string;
  /** A hash of the rules, so that a kept game is never replayed under others. */
  readonly rules: string;
  readonly worker: string;
  readonly game: string;
  readonly view?: string;
  readonly model?: string;
  readonly licences: string;
}
