/** The terms on which an order's keys are supplied. */
export enum DistributionModel {
  /** Bought outright. */
  SALE = 'sale',
  /** Held on consignment. */
  CONSIGNMENT = 'consignment',
}

/** The states of an order. */
export enum OrderStatus {
  /** Just placed. */
  NEW = 'new',
  /** Waiting for a decision. */
  PENDING = 'pending',
  /** Accepted, with no keys yet. */
  APPROVED = 'approved',
  /** Turned down. `rejectionNote` may say why. */
  REJECTED = 'rejected',
  /** Its items have their licence keys. */
  FULFILLED = 'fulfilled',
  /** Its licence keys have been handed over. */
  DELIVERED = 'delivered',
  /** Withdrawn. */
  CANCELLED = 'cancelled',
}
