import axios from 'axios';
import { createClient, paceAxios } from 'paceline';
import { createPacedFetch } from 'paceline/fetch';
import { readStreams } from './read-streams';

declare const Deno: { args: string[] };

const [streams, forService, forFetch, forAxios] = Deno.args;
const service = createClient({ baseUrl: forService });
const paced = createPacedFetch();
const http = paceAxios(axios.create({ baseURL: forAxios }));
const senders = [
  () => service.get('/x'),
  async () => (await paced(new Request(forFetch, { method: 'POST', body: '{}' }))).json(),
  async () => (await http.get('/x')).data,
];

// It must then exit by itself, which it cannot with a timer or a stream left open.
void Promise.all([
  readStreams(streams),
  ...senders.map((send) => Promise.all(Array.from({ length: 15 }, send))),
]).then((results) => console.log(JSON.stringify(results)));
