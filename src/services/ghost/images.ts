import { check, ConfigurationError, openFile, toFormData, type FileInput } from 'paceline';
import {
  requestRecord,
  type FetchOptions,
  type ResourceClient,
  type Result,
} from 'paceline/resources';
import type { z } from 'zod';
import { adminImage } from './schemas/site';

/** An image that Ghost has stored. */
export type GhostImage = z.output<typeof adminImage>;

/** What goes with an image. */
export interface ImageOptions {
  /** Default `image`. Ghost wants the other two square. */
  purpose?: 'image' | 'profile_image' | 'icon' | undefined;
  /** Any text, which comes back with the URL. */
  ref?: string | undefined;
  /** The name to store it under, with its extension. A `Blob` that is no `File` needs one. */
  filename?: string | undefined;
}

const checkOptions = check.shape<ImageOptions>({
  purpose: check.oneOf('image', 'profile_image', 'icon'),
  ref: check.text,
  filename: check.text,
});

/** A site's images. */
export class GhostImages {
  readonly #client: ResourceClient;

  constructor(client: ResourceClient) {
    this.#client = client;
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
    const request = { method: 'POST', path: 'images/upload/', body } as const;
    return requestRecord('images', adminImage, request, this.#client, callOptions);
  }
}
