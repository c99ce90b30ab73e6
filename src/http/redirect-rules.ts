export const REDIRECTS: readonly number[] = [301, 302, 303, 307, 308];

/** Whether a redirect is followed with a GET and no body, as browsers do. */
export function turnsIntoGet(status: number, method: string): boolean {
  return status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST';
}
