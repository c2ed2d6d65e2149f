const pino = require('pino');

const logger = pino({
  level: 'debug',
  base: null,
  timestamp: false,
  redact: ['user.password'],
  customLevels: { audit: 35 },
  formatters: { level: (label) => ({ level: label }) },
  serializers: { err: (error) => pino.stdSerializers.err(error).message },
}, pino.destination({ dest: 1, sync: true }));
logger.info({ user: { name: 'ada', password: 'secret' } }, 'signed in after %d tries', 2);
const child = logger.child({ request: 7 });
child.audit('paid');
child.error({ err: new Error('no stock') }, 'order failed');
logger.level = 'warn';
logger.debug('hidden');
logger.flush();
