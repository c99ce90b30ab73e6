import type { z } from 'zod';
import { openFile, toFormData, type FileInput } from '../../transport/form-data';
import { ConfigurationError } from '../../errors';
import type { FetchOptions, ResourceClient, Result } from '../../resources';
import { Endpoint } from '../../resources/endpoint';
import { OutputParser } from '../../resources/output';
import * as is from '../../checks/checks';
import { adminImage } from './schemas/site';

/** An image that Ghost has stored. */
export type GhostImage = z.output<typeof adminImage>;

/** What goes with an image. */
export interface ImageOptions {
  /** Default `image`. Ghost wants the other two square. */
  purpose?: 'image' | 'profile_image' | 'icon';
  /** Any text, which comes back with the URL. */
  ref?: string;
  /** The name to store it under, with its extension. A `Blob` that is no `File` needs one. */
  filename?: string;
}

const checkOptions = is.shape<ImageOptions>({
  purpose: is.oneOf('image', 'profile_image', 'icon'),
  ref: is.text,
  filename: is.text,
});

/** A site's images. */
export class GhostImages {
  readonly #endpoint: Endpoint;

  constructor(client: ResourceClient) {
    this.#endpoint = new Endpoint('images', client);
  }

  /** Stores an image, from a path or a `Blob` that has its type, and gives its URL. */
  async upload(
    file: FileInput,
    options: ImageOptions = {},
    callOptions?: FetchOptions,
  ): Promise<Result<GhostImage>> {
    checkOptions(options, 'options');
    const blob = await openFile(file);
    const { filename = (blob as Partial<File>).name, ...fields } = options;
    if (!filename) throw new ConfigurationError('options.filename', 'is needed for a Blob');
    const body = toFormData({ ...fields, file: new File([blob], filename, { type: blob.type }) });
    return this.#endpoint.sendForRecord(
      { method: 'POST', path: 'images/upload/', body },
      new OutputParser({ schema: adminImage }, this.#endpoint.dialect),
      callOptions,
    );
  }
}
