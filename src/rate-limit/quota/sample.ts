/** A reading, placed in time and among our own requests. All times are on the ledger's clock. */
export interface Sample {
  /** The server took it between these two times. */
  from: number;
  by: number;
  /** The least and the most that `remaining` can stand for, as some servers round it. */
  remaining: number;
  mostRemaining: number;
  /** The least and the most of our own total that the server had counted by then. */
  counted: number;
  mostCounted: number;
  /** The most that it is likely to have counted. More than that is put down to others. */
  likelyCounted: number;
  /** The total of our requests that have been answered with figures, this one included. */
  answered: number;
  /** Whether no other request was answered while this one was out. */
  alone: boolean;
  /** Whether others are known to draw on the quota. */
  isShared: boolean;
  /** The reset lies between these two times. Without one they are `from` and `Infinity`. */
  resetFrom: number;
  resetBy: number;
  /** The reset on the server's clock, where it was given as an instant. */
  resetAt?: number;
}
