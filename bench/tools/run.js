// The command line of bench/run.
const { execFileSync } = require('node:child_process');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { requireGnuTime } = require('./command');
const { REPORTS } = require('./reports');

const ROOT = path.resolve(__dirname, '../..');
const DEFAULT_WORK = path.join(os.tmpdir(), 'pellucid-bench');
const USAGE = `usage: bench/run [WORK] [--extra] [--snapshot] [${Object.keys(REPORTS).join('|')}]...`;

function buildPellucid() {
  const messages = execFileSync(
    'cargo',
    ['build', '--release', '--locked', '--bin', 'pellucid', '--message-format=json-render-diagnostics'],
    { cwd: ROOT, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'], maxBuffer: 2 ** 28 },
  );
  return messages.trim().split('\n').map((line) => JSON.parse(line).executable).findLast(Boolean);
}

function main() {
  const { values, positionals } = parseArgs({
    options: { extra: { type: 'boolean' }, snapshot: { type: 'boolean' } },
    allowPositionals: true,
  });
  if (values.snapshot && process.env.ONLY) throw new Error('--snapshot needs the whole list, so ONLY must not be set');
  // A folder has a slash in it, so that a misspelled report does not become one.
  const [folder = DEFAULT_WORK, ...others] = positionals.filter((word) => word.includes('/'));
  const asked = positionals.filter((word) => !word.includes('/'));
  if (others.length > 0 || asked.some((name) => !Object.hasOwn(REPORTS, name))) throw new Error(USAGE);
  const names = asked.length > 0 ? asked : Object.keys(REPORTS);

  const work = path.resolve(folder);
  if (`${work}${path.sep}`.startsWith(`${ROOT}${path.sep}`)) {
    throw new Error("WORK must be outside the checkout, or the programs would see the checkout's own packages");
  }
  if (names.some((name) => ['memory', 'apps', 'scale', 'growth', 'replay', 'rules'].includes(name))) requireGnuTime();
  const pellucid = process.env.PELLUCID ? path.resolve(process.env.PELLUCID) : buildPellucid();
  const version = execFileSync(pellucid, ['--version'], { encoding: 'utf8' }).trim();

  const machine = `${os.availableParallelism()} cores of ${os.cpus()[0].model}`;
  console.log(`${version} on ${machine}, with Node ${process.version}.\n`);
  const setup = { work, pellucid, extra: Boolean(values.extra), snapshot: Boolean(values.snapshot) };
  for (const name of names) {
    console.log(`${REPORTS[name](setup).join('\n\n')}\n`);
  }
}

try {
  main();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
}
