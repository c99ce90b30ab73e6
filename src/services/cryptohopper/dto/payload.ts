import { field, type FieldType } from 'paceline';

/** An object of which the vendor documents no field, as it came. */
export type Payload = Record<string, unknown>;

export const payload: FieldType<Payload> = field.record;
export const payloads: FieldType<Payload[]> = field.list(payload);
