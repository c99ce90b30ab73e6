import { field, type FieldType } from 'paceline';

/** The API's yes or no, which is a boolean, any number or a string, an empty one included. */
export const flag: FieldType<boolean> = (value, path) =>
  typeof value === 'number' || value === '' ? Boolean(value) : field.boolean(value, path);
