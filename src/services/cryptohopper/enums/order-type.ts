/** The sides of an order. */
export enum OrderType {
  /** A purchase. */
  BUY = 'buy',
  /** A sale. */
  SELL = 'sell',
}
