// Express 4 and 5. All requests are one object, and so are all responses and all `locals`, so that a handler sees what
// middleware has put there. What comes from a client is `any`. Nothing is optional that a handler always finds.

import { EventEmitter } from 'events';
import { IncomingMessage, Server, ServerResponse } from 'http';

declare function express(): express.Application;

declare namespace express {
  interface Locals { [name: string]: any }
  interface ResponseLocals { [name: string]: any }

  type Next = (error?: any) => void;
  /** Express tells these two apart by how many parameters they have. */
  type Handler =
    | ((request: Request, response: Response, next: Next) => void)
    | ((error: any, request: Request, response: Response, next: Next) => void);
  /** A path may stand among them. */
  type Handlers = Handler | Handlers[] | any;
  type Middleware = (request: any, response: any, next: any) => void;

  interface Methods {
    all(...handlers: Handlers[]): this;
    delete(...handlers: Handlers[]): this;
    head(...handlers: Handlers[]): this;
    options(...handlers: Handlers[]): this;
    patch(...handlers: Handlers[]): this;
    post(...handlers: Handlers[]): this;
    put(...handlers: Handlers[]): this;
  }

  interface Route extends Methods {
    get(...handlers: Handlers[]): this;
  }

  interface Router extends Methods {
    (request: any, response: any, next?: any): void;
    /** With one argument, that of an application reads a setting. */
    get(setting: any): any;
    get(path: any, ...handlers: Handlers[]): this;
    param(name: any, handler: (request: Request, response: Response, next: Next, value: any, name: string) => void): this;
    route(path: any): Route;
    use(...handlers: Handlers[]): this;
  }

  interface Application extends Router, EventEmitter {
    locals: Locals;
    mountpath: any;
    request: Request;
    response: Response;
    settings: any;
    disable(setting: any): this;
    disabled(setting: any): boolean;
    enable(setting: any): this;
    enabled(setting: any): boolean;
    engine(extension: any, render: any): this;
    listen(...options: any[]): Server;
    path(): string;
    render(view: any, ...rest: any[]): void;
    set(setting: any, value?: any): any;
  }

  interface Request extends IncomingMessage {
    app: Application;
    baseUrl: string;
    body: any;
    cookies: any;
    fresh: boolean;
    headers: any;
    host: any;
    hostname: any;
    ip: any;
    ips: string[];
    method: string;
    next: Next;
    originalUrl: string;
    params: any;
    path: string;
    protocol: string;
    query: any;
    res: Response;
    route: any;
    secure: boolean;
    signedCookies: any;
    stale: boolean;
    subdomains: string[];
    url: string;
    xhr: boolean;
    accepts(...types: any[]): any;
    acceptsCharsets(...charsets: any[]): any;
    acceptsEncodings(...encodings: any[]): any;
    acceptsLanguages(...languages: any[]): any;
    get(header: any): any;
    header(header: any): any;
    is(...types: any[]): any;
    range(size: any, options?: any): any;
  }

  interface Response extends ServerResponse {
    app: Application;
    locals: ResponseLocals;
    req: Request;
    append(header: any, value?: any): this;
    attachment(name?: any): this;
    clearCookie(name: any, options?: any): this;
    contentType(type: any): this;
    cookie(name: any, value: any, options?: any): this;
    download(path: any, ...rest: any[]): void;
    format(handlers: any): this;
    get(header: any): any;
    header(header: any, value?: any): this;
    json(...body: any[]): this;
    jsonp(...body: any[]): this;
    links(links: any): this;
    location(url: any): this;
    redirect(...target: any[]): void;
    render(view: any, ...rest: any[]): void;
    send(...body: any[]): this;
    sendFile(path: any, ...rest: any[]): void;
    sendStatus(code: any): this;
    set(header: any, value?: any): this;
    status(code: any): this;
    type(type: any): this;
    vary(header: any): this;
  }

  const Router: { (options?: any): Router; new (options?: any): Router };
  const application: Application;
  const request: Request;
  const response: Response;
  function json(options?: any): Middleware;
  function raw(options?: any): Middleware;
  function static(root: any, options?: any): Middleware;
  function text(options?: any): Middleware;
  function urlencoded(options?: any): Middleware;
}

export = express;
