// The order of jobs must be the same with any hooks.
import { EOL } from 'node:os';

const log = [];
function* pairs() { try { log.push(yield 1); yield* [2, 3]; } finally { log.push('closed'); } }
const steps = pairs();
log.push(steps.next().value, steps.next('sent').value, steps.return(9).value);

async function* ticks() { yield 1; yield Promise.resolve(2); return; }
async function worker(name) {
  log.push(`${name} starts`);
  await null;
  for await (const tick of ticks()) log.push(name + tick);
  try { await Promise.reject(new Error(name)); } catch ({ message }) { log.push(message); }
  return Promise.resolve(name);
}
let chain = Promise.resolve();
for (let turn = 0; turn < 20; turn++) chain = chain.then(() => log.push(turn));
log.push(await Promise.all([worker('a'), worker('b')]), typeof (await import('node:path')).join, typeof import.meta.url);
export default function () {}
console.log(log.join(' '), JSON.stringify(EOL));
