const yargs = require('yargs/yargs');

const parser = yargs()
  .scriptName('pack')
  .locale('en')
  .option('level', { alias: 'l', type: 'number', default: 6, describe: 'how hard to try' })
  .middleware((argv) => ({ fast: argv.level < 4 }))
  .command(
    'add <files..>',
    'add files to the archive',
    (command) => command.positional('files', { type: 'string' }).option('format', { choices: ['zip', 'tar'] }),
    (argv) => console.log(argv.files, argv.format, argv.fast),
  )
  .strict();
parser.parse(['add', 'a.txt', 'b.txt', '--format', 'zip', '-l', '2']);
parser.parse(['add', 'a.txt', '--format', 'rar'], (error) => console.log(error.message));
parser.getHelp().then((help) => console.log(help));
