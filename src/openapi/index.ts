/**
 * What the SDKs that `paceline generate` writes are built on.
 * @module openapi
 */
export type { BinaryInput, BodyParts } from './bodies';
export { withApiDefaults } from './defaults';
export type { ApiDefaults, ApiOptions, AuthScheme, BasicCredentials } from './defaults';
export { ApiResource, errorBody, type JobCallOptions, type OperationParts } from './resource';
export type { JobRule, PagingRule } from './rules';
export { styled, styledPath, type Params, type ParamStyle, type Styled } from './styles';
