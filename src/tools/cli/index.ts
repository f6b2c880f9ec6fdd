#!/usr/bin/env node
import { type ParseArgsOptionsConfig, parseArgs } from 'node:util'
import { codegen } from './codegen/command.ts'
import { isMendable, UsageFailure } from './failure.ts'
import { init } from './init.ts'
import { ownManifest } from './own-package.ts'
import { quote } from './source-text.ts'

const HELP = `Usage: edgemux <command> [options]

Commands:
  init <dir>               Write a new Worker project. No file is overwritten.
    -t, --template <name>  plain, the default, or react: a chat with Vite, React and a room.
  codegen <url or file>    Write a typed client for an Arri app definition, such as
                           https://example.com/rpc/__definition. "-" reads standard input.
    -o, --out <file>       Where to write it. Default: standard output.
    -H, --header <line>    A header to send with the request, as "name: value". Repeatable.
    -g, --generator <file> Run a module whose default export has run(definition). Repeatable.
                           The TypeScript client is then written only if --out is given.
    -w, --watch            Run again whenever the definition changes.
  table <dir>              Write a module that exports the *.rpc.ts files of a folder as a table.
    -o, --out <file>       Where to write it. Required.
    --extension <js|ts>    How its imports end. Default: js.
    -w, --watch            Run again whenever a file comes or goes.

Options:
  -h, --help               Show this text.
  -v, --version            Show the version.

Exit codes: 0 done, 1 failed, 2 wrong usage.`

const OPTIONS = {
  template: { type: 'string', short: 't' },
  out: { type: 'string', short: 'o' },
  header: { type: 'string', short: 'H', multiple: true },
  generator: { type: 'string', short: 'g', multiple: true },
  extension: { type: 'string' },
  watch: { type: 'boolean', short: 'w' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} satisfies ParseArgsOptionsConfig

const parse = (args: string[]) => parseArgs({ args, options: OPTIONS, allowPositionals: true })

interface Command {
  /** What its one argument is. */
  needs: string
  options: string[]
  run(subject: string, values: ReturnType<typeof parse>['values']): void | Promise<void>
}

const COMMANDS: Record<string, Command> = {
  init: { needs: 'a folder', options: ['template'], run: init },
  codegen: { needs: 'a URL or a file', options: ['out', 'header', 'generator', 'watch'], run: codegen },
  table: {
    needs: 'a folder',
    options: ['out', 'extension', 'watch'],
    // It loads the router and so Zod, which the other commands run without.
    run: async (folder, values) => (await import('./table/command.ts')).table(folder, values),
  },
}

async function run(args: string[]): Promise<void> {
  const { values, positionals } = parse(args)
  const [name, subject, extra] = positionals
  if (values.help || name === 'help') return console.log(HELP)
  if (values.version) return console.log(ownManifest().version)
  if (name === undefined) throw new UsageFailure('Name a command: init, codegen or table')
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined
  if (!command) throw new UsageFailure(`There is no command ${quote(name)}`)
  if (!subject) throw new UsageFailure(`${name} needs ${command.needs}`)
  if (extra !== undefined) throw new UsageFailure(`${name} does not expect ${quote(extra)}`)
  const stray = Object.keys(values).find((option) => !command.options.includes(option))
  if (stray) throw new UsageFailure(`${name} has no option --${stray}`)
  if (values.out === '') throw new UsageFailure('--out needs a file')
  await command.run(subject, values)
}

// A reader that has left, such as `head`, is no reason for a stack.
process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
  if (code !== 'EPIPE') console.error(`edgemux: ${message}`)
  process.exitCode = 1
})

try {
  await run(process.argv.slice(2))
} catch (error) {
  const { code, message } = error as NodeJS.ErrnoException
  const isUsage = error instanceof UsageFailure || code?.startsWith('ERR_PARSE_ARGS')
  if (!isUsage && !isMendable(error)) throw error
  console.error(`edgemux: ${message}${isUsage ? '\nRun edgemux --help for the usage.' : ''}`)
  process.exitCode = isUsage ? 2 : 1
}
