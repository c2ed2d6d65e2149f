const dayjs = require('dayjs');
require('dayjs/locale/de');

dayjs.extend(require('dayjs/plugin/utc'));
dayjs.extend(require('dayjs/plugin/duration'));
dayjs.extend(require('dayjs/plugin/relativeTime'));
dayjs.extend(require('dayjs/plugin/customParseFormat'));

const start = dayjs.utc('29.02.2020 10:30', 'DD.MM.YYYY HH:mm');
const end = start.add(1, 'year').endOf('month');
console.log(end.locale('de').format('dddd, D. MMMM YYYY'), end.diff(start, 'day'), start.isBefore(end));
console.log(start.from(end), dayjs.duration({ hours: 30 }).add(15, 'minutes').toISOString());
