const assert = require('node:assert/strict');
const { createRequire } = require('node:module');
const { test } = require('node:test');
const schema = require('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
const { folder, pellucid } = require('./folder');

const Ajv = createRequire(require.resolve('@microsoft/jest-sarif'))('ajv');
const ajv = new Ajv({ schemaId: 'auto' }).addMetaSchema(createRequire(require.resolve('@microsoft/jest-sarif'))('ajv/lib/refs/json-schema-draft-04.json'));
const validate = ajv.compile(schema);

function sarif(t, files) {
  const log = JSON.parse(pellucid(folder(t, files), 'check', '--notes', '--format', 'sarif').stdout);
  assert(validate(log), JSON.stringify(validate.errors));
  return log;
}

test('a log is valid, with code flows and fixes', (t) => {
  const log = sarif(t, { 'my dir/a#1.js': 'const box = { items: [] };\nfunction count(it) { return it.itmes.length; }\ncount(box);\nfunction unused() {}' });
  const [{ tool, results }] = log.runs;
  assert.deepEqual(results.map((it) => [tool.driver.rules[it.ruleIndex].id, it.level]), [['absent-property', 'error'], ['unreachable-function', 'note']]);
  const steps = results[0].codeFlows[0].threadFlows[0].locations.map(({ location }) => location.physicalLocation);
  assert.deepEqual(steps.map(({ artifactLocation, region }) => `${artifactLocation.uri}:${region.startLine}`), [1, 2].map((line) => `my%20dir/a%231.js:${line}`));
  assert.equal(results[0].fixes[0].artifactChanges[0].replacements[0].insertedContent.text, 'items');
  results[0].level = 'fatal';
  assert(!validate(log));
});

test('so is one without findings', (t) => assert.deepEqual(sarif(t, { 'a.js': '' }).runs[0].results, []));
