import { Dto, field, type Fields } from 'paceline';
import { dictionary } from './field-types';

/** A parsed invoice. Each section is as the server sent it, and empty if it sent none. */
export class Invoice extends Dto {
  /** The pages of the file that it is on. */
  readonly sourcePages: number[];
  /** About the document itself. */
  readonly document: Record<string, unknown>;
  /** About the invoice as a whole. */
  readonly invoice: Record<string, unknown>;
  /** The documents that it refers to. */
  readonly references: Record<string, unknown>;
  /** Its electronic-invoice details. */
  readonly eInvoice: Record<string, unknown>;
  /** Who issued it. */
  readonly seller: Record<string, unknown>;
  /** Who is to pay it. */
  readonly buyer: Record<string, unknown>;
  /** About the sale. */
  readonly salesInfo: Record<string, unknown>;
  /** The sums. */
  readonly financials: Record<string, unknown>;
  /** What it charges for. */
  readonly lineItems: Record<string, unknown>[];
  /** How to pay. */
  readonly payment: Record<string, unknown>;
  /** How the goods travel. */
  readonly logistics: Record<string, unknown>;

  constructor(fields: Fields) {
    super(fields);
    this.sourcePages = fields.optional('source_pages', field.list(field.number)) ?? [];
    this.document = fields.optional('document', dictionary) ?? {};
    this.invoice = fields.optional('invoice', dictionary) ?? {};
    this.references = fields.optional('references', dictionary) ?? {};
    this.eInvoice = fields.optional('e_invoice', dictionary) ?? {};
    this.seller = fields.optional('seller', dictionary) ?? {};
    this.buyer = fields.optional('buyer', dictionary) ?? {};
    this.salesInfo = fields.optional('sales_info', dictionary) ?? {};
    this.financials = fields.optional('financials', dictionary) ?? {};
    this.lineItems = fields.optional('line_items', field.list(dictionary)) ?? [];
    this.payment = fields.optional('payment', dictionary) ?? {};
    this.logistics = fields.optional('logistics', dictionary) ?? {};
  }
}
