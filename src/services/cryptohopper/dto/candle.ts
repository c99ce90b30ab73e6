import { Dto, field, type Fields } from 'paceline';

/** 1973 in milliseconds, and the year 5138 in seconds. */
const SMALLEST_EPOCH_MS = 1e11;

/** A market's prices over one timeframe. */
export class Candle extends Dto {
  /** Its time, as the server gave it. */
  readonly time: number;
  /** `time` as a date. The unit is undocumented, so its size decides: seconds or milliseconds. */
  readonly date: Date;
  /** The first price. */
  readonly open: number | null;
  /** The highest price. */
  readonly high: number | null;
  /** The lowest price. */
  readonly low: number | null;
  /** The last price. */
  readonly close: number | null;
  /** The volume traded. */
  readonly volume: number | null;

  constructor(fields: Fields) {
    super(fields);
    this.time = fields.get(
      'date' in fields.raw && !('time' in fields.raw) ? 'date' : 'time',
      field.number,
    );
    this.date = new Date(this.time < SMALLEST_EPOCH_MS ? this.time * 1000 : this.time);
    this.open = fields.optional('open', field.number);
    this.high = fields.optional('high', field.number);
    this.low = fields.optional('low', field.number);
    this.close = fields.optional('close', field.number);
    this.volume = fields.optional('volume', field.number);
  }
}
