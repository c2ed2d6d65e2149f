const { ESLint } = require('eslint');

const rules = { 'no-unused-vars': 'error', 'no-undef': 'error', eqeqeq: 'warn' };
const eslint = new ESLint({ overrideConfigFile: true, overrideConfig: { rules } });
eslint.lintText('var unused = missing == 1;').then(([{ messages }]) => {
  for (const { ruleId, message } of messages) console.log(ruleId, message);
});
