import { z } from 'zod';

export const bookSchemas = {
  schema: z.object({
    id: z.number(),
    title: z.string(),
    summary: z.string().nullish(),
    author: z.object({ name: z.string() }).optional(),
    count: z.object({ loans: z.number() }).optional(),
  }),
  identitySchema: z.object({ id: z.number() }),
  include: z.object({ author: z.literal(true), 'count.loans': z.literal(true) }).partial(),
  createSchema: z.object({ title: z.string(), pages: z.number().default(1) }),
  createOptionsSchema: z.object({ notify: z.boolean() }),
  filterFields: ['shelf'] as const,
};
