/** The terms on which an order's keys are supplied. */
export enum DistributionModel {
  /** Bought outright. */
  SALE = 'sale',
  /** Held on consignment. */
  CONSIGNMENT = 'consignment',
}
