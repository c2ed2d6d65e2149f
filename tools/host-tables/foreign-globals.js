// The globals of the environments that have no shapes: other hosts, and the runners and libraries that add their own.
const globals = require('globals');

/** @param {(keyof typeof globals)[]} environments */
const namesIn = (...environments) => environments.flatMap((environment) => Object.keys(globals[environment]));

/** @param {string} text */
const words = (text) => text.trim().split(/\s+/);

const OF_COMMON_JS = new Set(words('exports require module __filename __dirname'));

/**
 * Most names show that a file is written for their environment. The `common` ones do not, since programs also choose
 * them for their own variables.
 * @type {Record<string, { names: string[], common: string[] }>}
 */
const ENVIRONMENTS = {
  browser: {
    names: [
      ...namesIn('browser', 'worker', 'serviceworker', 'sharedWorker', 'audioWorklet', 'paintWorklet'),
      ...namesIn('webextensions', 'greasemonkey', 'react-native', 'jquery', 'protractor'),
      ...words('XDomainRequest attachEvent cordova openDatabase webkitAudioContext webkitURL'),
    ],
    common: words(`ai blur by clients close closed element event external fence find focus frames length model name open
      opener origin parent port print registration screen scroll self status stop toolbar top viewport when
      Cache Comment Node Option Range Selection Text`),
  },
  loader: { names: namesIn('amd', 'webpack'), common: [] },
  runtime: { names: ['Bun', 'Deno'], common: [] },
  test: {
    names: [...namesIn('jest', 'mocha', 'jasmine', 'vitest', 'qunit', 'chai'), 'sinon', 'cy', 'Cypress'],
    common: words('assert context equal ok pending raises run runs start stop throws'),
  },
  shell: { names: namesIn('shelljs'), common: namesIn('shelljs').filter((name) => name !== 'ShellString') },
  java: {
    names: namesIn('rhino', 'nashorn'),
    common: words(`com deserialize edu exit gc help load org print readFile readUrl runCommand seal serialize spawn sync
      version`),
  },
  phantom: { names: ['phantom', 'WebPage'], common: [] },
  windows: { names: namesIn('wsh'), common: ['Debug'] },
};

/** A name, a tab, and its environments. A `?` follows those in which it is a common name. */
function foreignGlobalLines() {
  /** @type {Map<string, Set<string>>} */
  const homes = new Map();
  for (const [environment, { names, common }] of Object.entries(ENVIRONMENTS)) {
    for (const name of names.filter((it) => !OF_COMMON_JS.has(it))) {
      homes.set(name, (homes.get(name) ?? new Set()).add(common.includes(name) ? `${environment}?` : environment));
    }
  }
  return [...homes].map(([name, environments]) => `${name}\t${[...environments].join(' ')}`);
}

module.exports = { foreignGlobalLines };
