import { ConfigurationError, type OpenEnum } from 'paceline';
import { z } from 'zod';

/** The schemas are built as the entry point loads, so an older zod must be named before that. */
function checkZodVersion(): void {
  if ('looseObject' in z) return;
  throw new ConfigurationError(
    'zod',
    'must be version 4 or later for paceline/ghost, and an older one is installed',
  );
}

checkZodVersion();

/**
 * An object that lets unknown keys through, both ways, as Ghost adds fields with each release. Its
 * type leaves them out, so that a misspelt field is still a compile error.
 */
export function open<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape> {
  return z.looseObject(shape);
}

/** Text that is usually one of `Known`. */
export function oneOf<Known extends string>(): z.ZodType<OpenEnum<Known>, OpenEnum<Known>> {
  return z.string();
}

/** The `include` schema for these relations. */
export function relations<Name extends string>(
  ...names: Name[]
): z.ZodObject<Record<Name, z.ZodOptional<z.ZodLiteral<true>>>> {
  const shape = Object.fromEntries(names.map((name) => [name, z.literal(true).optional()]));
  return z.object(shape as Record<Name, (typeof shape)[string]>);
}

export const text = z.string().nullish();
export const flag = z.boolean().optional();
export const amount = z.number().nullish();
export const required = z.string().min(1);
export const instant = z.union([required, z.date().transform((date) => date.toISOString())]);

export const byId = z.object({ id: required });
export const bySlug = z.object({ slug: required });
export const byIdOrSlug = z.union([byId, bySlug]);

export const named = { id: z.string(), name: z.string(), slug: z.string() };
export const timestamps = { created_at: text, updated_at: text };
export const postCount = open({ posts: z.number() }).optional();

/** What search engines, social cards and the page's head and foot are given. */
export const presentation = {
  meta_title: text,
  meta_description: text,
  og_image: text,
  og_title: text,
  og_description: text,
  twitter_image: text,
  twitter_title: text,
  twitter_description: text,
  codeinjection_head: text,
  codeinjection_foot: text,
  canonical_url: text,
};
