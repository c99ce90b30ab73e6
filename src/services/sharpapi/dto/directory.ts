import { Dto, field, type Fields } from 'paceline';

/** An entry in the directory of job positions. */
export class JobPosition extends Dto {
  /** Its UUID. */
  readonly id: string;
  /** Its title. */
  readonly name: string;
  /** Its title in a form for URLs. */
  readonly slug: string;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.string);
    this.name = fields.get('name', field.string);
    this.slug = fields.get('slug', field.string);
  }
}

/** An entry in the directory of airports. A code that it lacks is null or empty. */
export class Airport extends Dto {
  /** Its id. */
  readonly id: string;
  /** Its name. */
  readonly name: string;
  /** Its ICAO code. */
  readonly icao: string | null;
  /** Its IATA code. */
  readonly iata: string | null;
  /** Its local identifier. */
  readonly lid: string | null;
  /** The city that it serves. */
  readonly city: string | null;
  /** The state or province. */
  readonly subdivision: string | null;
  /** The country. */
  readonly country: string | null;
  /** The time zone. */
  readonly timezone: string | null;
  /** Its elevation. */
  readonly elevation: number | null;
  /** Degrees north. */
  readonly latitude: number | null;
  /** Degrees east. */
  readonly longitude: number | null;

  constructor(fields: Fields) {
    super(fields);
    this.id = fields.get('id', field.string);
    this.name = fields.get('name', field.string);
    this.icao = fields.optional('icao', field.string);
    this.iata = fields.optional('iata', field.string);
    this.lid = fields.optional('lid', field.string);
    this.city = fields.optional('city', field.string);
    this.subdivision = fields.optional('subdivision', field.string);
    this.country = fields.optional('country', field.string);
    this.timezone = fields.optional('timezone', field.string);
    this.elevation = fields.optional('elevation', field.number);
    this.latitude = fields.optional('latitude', field.number);
    this.longitude = fields.optional('longitude', field.number);
  }
}
