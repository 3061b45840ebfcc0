/** For Semaphore's circuit of depth 10. Its root is an output, so any path satisfies it. */
export const SEMAPHORE_INPUT = {
  secret: 7,
  merkleProofLength: 2,
  merkleProofIndex: 1,
  merkleProofSiblings: Array<number>(10).fill(5),
  scope: 1,
  message: 2,
};
