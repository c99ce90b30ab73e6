// What the programs of every release share. It uses nothing of Paceline's.

export interface Sent {
  /** The method and the path, with the query. */
  line: string;
  headers: Headers;
  body: string;
}

/** Options for a service whose requests are noted, and answered by `reply`. */
export function stubApi(reply: (sent: Sent) => unknown = () => ({ ok: true })) {
  const sent: Sent[] = [];
  const warnings: string[] = [];
  const options = {
    baseUrl: 'http://127.0.0.1:9',
    logger: { warn: (message: string) => void warnings.push(message) },
    async fetch(url: string | URL | Request, init?: RequestInit) {
      const request = new Request(url, init);
      const { pathname, search } = new URL(request.url);
      const line = `${request.method} ${decodeURIComponent(pathname + search)}`;
      const each = { line, headers: request.headers, body: await request.text() };
      if (sent.push(each) > 50) throw new Error('The program sends without end');
      const answer = reply(each);
      return answer instanceof Response ? answer : Response.json(answer);
    },
  };
  return { options, sent, warnings, lines: () => sent.splice(0).map(({ line }) => line) };
}
