import type { AxiosInstance, AxiosRequestConfig, AxiosResponse } from 'axios';

/** Marks our own adapter, and holds its {@link Shortcut}. */
export const SHORTCUT = Symbol.for('paceline.shortcut');

/** Does what `http.request` would for a service, with less work. Gives nothing if it cannot. */
export type Shortcut = (
  http: AxiosInstance,
  config: AxiosRequestConfig,
) => Promise<AxiosResponse> | undefined;

/** Only our own adapter has one. */
export function shortcutOf(adapter: unknown): Shortcut | undefined {
  return (adapter as { [SHORTCUT]?: Shortcut } | undefined)?.[SHORTCUT];
}
