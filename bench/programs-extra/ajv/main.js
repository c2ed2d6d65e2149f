const Ajv = require('ajv');

const ajv = new Ajv({ allErrors: true, useDefaults: true });
ajv.addKeyword({ keyword: 'even', type: 'number', schemaType: 'boolean', validate: (_, value) => value % 2 === 0 });
ajv.addSchema({ $id: 'tag', type: 'string', pattern: '^[a-z]+$', maxLength: 8 });
const validate = ajv.compile({
  type: 'object',
  required: ['name'],
  additionalProperties: false,
  properties: {
    name: { type: 'string', minLength: 2 },
    seats: { type: 'integer', even: true, default: 2 },
    tags: { type: 'array', items: { $ref: 'tag' }, uniqueItems: true },
    size: { oneOf: [{ enum: ['s', 'm'] }, { type: 'number', minimum: 1 }] },
  },
});
console.log(validate({ name: 'table', tags: ['oak'], size: 's' }));
console.log(validate({ seats: 3, tags: ['Oak'], size: 0 }), ajv.errorsText(validate.errors));
