import { ConfigurationError, type QueryParams } from 'paceline';
import type { RecordData } from 'paceline/resources';

/** Ghost ignores empty `html`, and would keep the old content. */
const EMPTY_HTML = '<p></p>';

/** A write of a post or page that keeps its `html`, which Ghost drops unless it is the `source`. */
export function keepingHtml(data: RecordData, query: QueryParams): [RecordData, QueryParams] {
  const { html, lexical, mobiledoc, ...rest } = data;
  const rival = lexical ? 'lexical' : mobiledoc ? 'mobiledoc' : undefined;
  if (html === undefined || (!html && rival)) return [data, query];
  if (rival && query.source !== 'html') {
    throw new ConfigurationError(
      'data',
      `holds both html and ${rival}, and Ghost keeps only one: ` +
        `leave one out, or pass the option source: 'html'`,
    );
  }
  return [
    { ...rest, html: html || EMPTY_HTML },
    { formats: 'html,lexical,mobiledoc', ...query, source: 'html' },
  ];
}
