// The worker's side under Node. worker.rs has the protocol.
/** @type {((question: string) => string | Promise<string>) | undefined} */
let driver;
const write = process.stdout.write.bind(process.stdout);
Object.assign(globalThis, { require, $import: (/** @type {string} */ url) => import(url) });

require('node:readline').createInterface({ input: process.stdin }).on('close', () => process.exit()).on('line', async (line) => {
  try {
    const answer = await driver?.(line) ?? '';
    driver ??= require('node:vm').runInThisContext(JSON.parse(line));
    write(`\n\u0001=${answer}\n`);
  } catch (error) {
    write(`\n\u0001!${String(error instanceof Error ? error.message : error).split('\n')[0]}\n`);
  }
});
// What a sampled function leaves behind may fail later.
process.on('uncaughtException', () => {});
