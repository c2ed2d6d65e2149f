// What Node has and @types/node leaves out.

declare var Performance: any;
declare var WebAssembly: any;

declare module 'sys' {
  import util = require('util');
  export = util;
}

declare module 'stream' {
  // Readable streams override the `pipe` of `Stream`.
  interface Readable {
    pipe<T extends NodeJS.WritableStream>(destination: T, options?: { end?: boolean }): T;
  }
}

interface ErrorConstructor {
  // V8 ignores a second argument that is no function.
  captureStackTrace(target: object, below?: any): void;
}

declare module 'util' {
  function _extend(target: any, source: any): any;
}
