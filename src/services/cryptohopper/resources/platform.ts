import type { CallOptions, QueryParams } from 'paceline';
import { payload, payloads, type Payload } from '../dto/field-types';
import { Resource } from './resource';

/** Facts about Cryptohopper itself. */
export class PlatformResource extends Resource {
  /** The latest blog posts. */
  latestBlog(params?: QueryParams, options?: CallOptions): Promise<Payload[]> {
    return this.send('platform.latestBlog', payloads, { params, options });
  }

  /** The documentation. */
  documentation(params?: QueryParams, options?: CallOptions): Promise<Payload> {
    return this.send('platform.documentation', payload, { params, options });
  }

  /** Searches the documentation. */
  searchDocumentation(query: string, options?: CallOptions): Promise<Payload[]> {
    return this.send('platform.searchDocumentation', payloads, { required: { q: query }, options });
  }

  /** The current promotion. */
  promoBar(options?: CallOptions): Promise<Payload> {
    return this.send('platform.promoBar', payload, { options });
  }

  /** The known countries. */
  countries(options?: CallOptions): Promise<Payload[]> {
    return this.send('platform.countries', payloads, { options });
  }

  /** The countries that are allowed. */
  countryAllowlist(options?: CallOptions): Promise<Payload[]> {
    return this.send('platform.countryAllowlist', payloads, { options });
  }

  /** The country of the caller's address. */
  ipCountry(options?: CallOptions): Promise<Payload> {
    return this.send('platform.ipCountry', payload, { options });
  }

  /** The supported languages. */
  languages(options?: CallOptions): Promise<Payload[]> {
    return this.send('platform.languages', payloads, { options });
  }

  /** The kinds of bot. */
  botTypes(options?: CallOptions): Promise<Payload[]> {
    return this.send('platform.botTypes', payloads, { options });
  }
}
