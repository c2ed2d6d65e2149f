// Koa 2 and 3. All contexts are one object, so that a middleware sees what another has put there.

import { EventEmitter } from 'events';
import { IncomingMessage, Server, ServerResponse } from 'http';

declare class Koa extends EventEmitter {
  constructor(options?: any);
  context: Koa.Context;
  env: string;
  keys: any;
  middleware: any[];
  proxy: any;
  request: Koa.Request;
  response: Koa.Response;
  silent: any;
  subdomainOffset: any;
  callback(): (request: any, response: any) => Promise<any>;
  listen(...options: any[]): Server;
  use(middleware: (context: Koa.Context, next: () => Promise<any>) => any): this;
}

declare namespace Koa {
  interface State { [name: string]: any }

  /** What a context passes on to its request. */
  interface OfRequest {
    fresh: boolean;
    header: any;
    headers: any;
    host: string;
    hostname: string;
    href: string;
    idempotent: boolean;
    ip: string;
    ips: string[];
    method: string;
    origin: any;
    originalUrl: string;
    path: string;
    protocol: string;
    query: any;
    querystring: string;
    search: string;
    secure: boolean;
    socket: any;
    stale: boolean;
    subdomains: string[];
    url: string;
    URL: any;
    accepts(...types: any[]): any;
    acceptsCharsets(...charsets: any[]): any;
    acceptsEncodings(...encodings: any[]): any;
    acceptsLanguages(...languages: any[]): any;
    get(header: any): any;
    is(...types: any[]): any;
  }

  /** What it passes on to its response. */
  interface OfResponse {
    body: any;
    etag: any;
    headerSent: boolean;
    lastModified: any;
    length: any;
    message: any;
    status: number;
    type: string;
    writable: boolean;
    append(header: any, value: any): void;
    attachment(name?: any, options?: any): void;
    flushHeaders(): void;
    has(header: any): boolean;
    redirect(url: any, fallback?: any): void;
    remove(header: any): void;
    set(header: any, value?: any): void;
    vary(header: any): void;
  }

  interface Request extends OfRequest { ctx: Context; req: IncomingMessage }
  interface Response extends OfResponse { ctx: Context; res: ServerResponse }

  interface Context extends OfRequest, OfResponse {
    app: Koa;
    cookies: any;
    req: IncomingMessage;
    request: Request;
    res: ServerResponse;
    respond: any;
    response: Response;
    state: State;
    assert(value: any, ...error: any[]): void;
    throw(...error: any[]): void;
  }
}

export = Koa;
