export { Dto, type OpenEnum } from './dto';
export { Fields, type FieldType } from './fields';
export { field, type EnumValues, type FieldTypes } from './field-types';
export type {
  StandardSchema,
  StandardSchemaIssue,
  StandardSchemaResult,
} from './standard-schema';
