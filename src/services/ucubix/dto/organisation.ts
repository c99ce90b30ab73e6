import { Dto, field, type Fields } from 'paceline';

/** The balance in one currency. */
export class CreditLine extends Dto {
  /** The currency's code. */
  readonly currency: string;
  /** A decimal, kept as text so that no digit is lost. */
  readonly balance: string;

  constructor(fields: Fields) {
    super(fields);
    this.currency = fields.get('currency', field.string);
    this.balance = fields.get('balance', field.string);
  }
}

/** The credit lines taken together. */
export class OrganisationSummary extends Dto {
  /** How many currencies there are. */
  readonly currencies: number;
  /** Their sum in US dollars: a decimal, kept as text. */
  readonly totalUsdEquivalent: string;

  constructor(fields: Fields) {
    super(fields);
    this.currencies = fields.get('currencies', field.number);
    this.totalUsdEquivalent = fields.get('total_usd_equivalent', field.string);
  }
}

/** The organisation that the key belongs to, and its credit. */
export class Organisation extends Dto {
  /** Its UUID. */
  readonly uuid: string;
  /** Its name. */
  readonly name: string;
  /** Its credit as a whole. */
  readonly summary: OrganisationSummary;
  /** Its credit in each currency. */
  readonly creditLines: CreditLine[];

  constructor(fields: Fields) {
    super(fields);
    const organisation = fields.at('organisation');
    this.uuid = organisation.get('uuid', field.string);
    this.name = organisation.get('name', field.string);
    this.summary = fields.get('summary', field.dto(OrganisationSummary));
    this.creditLines = fields.optional('credit_lines', field.list(field.dto(CreditLine))) ?? [];
  }
}
