import { field, type FieldType } from 'paceline';

/** An object of which the vendor documents no field, as it came. */
export type Payload = Record<string, unknown>;

export const payload: FieldType<Payload> = field.record;
export const payloads: FieldType<Payload[]> = field.list(payload);

/** The API's yes or no, which is a boolean, any number or a string, an empty one included. */
export const flag: FieldType<boolean> = (value, path) =>
  typeof value === 'number' || value === '' ? Boolean(value) : field.boolean(value, path);
