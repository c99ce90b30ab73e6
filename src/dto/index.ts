export { defineDto, toBody, toPatch, type DeclaredDtoClass, type DtoConstructor } from './define';
export { Dto, rawOf } from './dto';
export {
  field,
  type AddedMember,
  type EnumMember,
  type FieldModifier,
  type FieldTypes,
  type FieldOutput,
} from './field-types';
export { Fields, type FieldType } from './fields';
export type { FieldDeclaration, FieldTrait } from './properties';
export type { EnumValues, OpenEnum } from './scalars';
export type {
  DeclaredDto,
  DtoInput,
  DtoJson,
  DtoMethods,
  DtoProperties,
  Input,
  Json,
  WithRaw,
} from './shapes';
export type { StandardSchema, StandardSchemaIssue, StandardSchemaResult } from './standard-schema';
export type { Conversion } from './writing';
