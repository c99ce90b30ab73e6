import { z } from 'zod';
import { flag, open, presentation, text } from './common';

const site = {
  title: text,
  description: text,
  logo: text,
  icon: text,
  cover_image: text,
  accent_color: text,
  locale: text,
  url: z.string(),
  version: z.string(),
};
const navigation = z.array(open({ label: z.string(), url: z.string() })).optional();

/** The schema of the settings in the Content API. */
export const contentSettings = open({
  ...site,
  ...presentation,
  timezone: text,
  facebook: text,
  twitter: text,
  navigation,
  secondary_navigation: navigation,
  members_enabled: flag,
  paid_members_enabled: flag,
}).omit({ canonical_url: true });

/** The schema of the settings in the Admin API. */
export const adminSettings = z.array(open({ key: z.string(), value: z.unknown() }));

/** The schema of the site in the Admin API. */
export const adminSite = open(site);

/** The schema of an uploaded image. */
export const adminImage = open({ url: z.string(), ref: text });

/** The settings in the Content API. */
export type GhostSettings = z.output<typeof contentSettings>;
/** The site in the Admin API. */
export type GhostSite = z.output<typeof adminSite>;
