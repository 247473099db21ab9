import { request, type IncomingHttpHeaders } from 'node:http';
import { text } from 'node:stream/consumers';

export const FOX = 'the quick brown fox jumps over the lazy dog near the river bank';
export const TEA = 'green tea is steeped for two minutes in water below the boil';

/** Unlike fetch, it sends any header. A body that is no string goes as JSON. */
export function client(url: string, usual: object = {}) {
  return (call: string, body?: unknown, headers: object = {}) =>
    // eslint-disable-next-line @typescript-eslint/no-explicit-any
    new Promise<{ status: number; body: any; headers: IncomingHttpHeaders }>((resolve, reject) => {
      const [method, path] = call.split(' ');
      const all = { 'content-type': 'application/json', ...usual, ...headers };
      request(url, { method, path, headers: all }, (response) =>
        text(response)
          .then((json) => resolve({ status: response.statusCode!, body: JSON.parse(json), headers: response.headers }))
          .catch(reject),
      )
        .on('error', reject)
        .end(typeof body === 'string' ? body : JSON.stringify(body));
    });
}
