/** What a review thinks of its subject. */
export enum SharpApiOpinion {
  /** In favour. */
  POSITIVE = 'POSITIVE',
  /** Against. */
  NEGATIVE = 'NEGATIVE',
  /** Neither. */
  NEUTRAL = 'NEUTRAL',
}
