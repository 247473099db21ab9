// Who may use the service: the bearer of the token, or else programs on this machine.

import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { Refusal } from './refusal.js';

export function isLoopback(host: string): boolean {
  if (isIP(host) === 4) return host.startsWith('127.');
  if (isIP(host) === 0) return host.toLowerCase() === 'localhost';
  const loopback = new BlockList();
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(host, 'ipv6');
}

/** Host gives away a foreign name that was pointed at loopback, and Origin a page from elsewhere, or another port. */
export function assertLocal({ host = '', origin }: IncomingHttpHeaders): void {
  const [, address, name = ''] = /^(?:\[([\da-f:]+)\]|([\w.]+))(?::\d+)?$/i.exec(host) ?? [];
  if (!isLoopback(address ?? name))
    throw new Refusal(403, 'the Host header does not name this machine.\nUse 127.0.0.1, or set TWINSIFT_TOKEN.');
  if (origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}`)
    throw new Refusal(403, 'pages from another origin may not use this service.\nOpen its own page.');
}

/** Digests have one length, so that the time of a comparison tells nothing of the token's. */
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export function assertBearer({ authorization = '' }: IncomingHttpHeaders, token: string): void {
  const [, given] = /^Bearer +(.+)$/i.exec(authorization) ?? [];
  if (given === undefined) throw new Refusal(401, 'this needs the token.\nSend Authorization: Bearer TOKEN.');
  if (!timingSafeEqual(digest(given), digest(token)))
    throw new Refusal(401, 'the token is wrong.\nSend the one that the service has in TWINSIFT_TOKEN.');
}
