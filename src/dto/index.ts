export { defineDto, toBody, toPatch, type DtoClass, type DtoConstructor } from './define';
export { Dto, rawOf } from './dto';
export {
  field,
  type AddedMember,
  type EnumMember,
  type FieldModifier,
  type FieldTypes,
  type FieldValue,
} from './field-types';
export { Fields, type FieldType } from './fields';
export type { FieldDeclaration, FieldTrait } from './properties';
export type { EnumValues, OpenEnum } from './scalars';
export type { DeclaredDto, DtoMethods, DtoProperties, Input, Json, WithRaw } from './shapes';
export type { StandardSchema, StandardSchemaIssue, StandardSchemaResult } from './standard-schema';
export type { Conversion } from './writing';
