import { existsSync } from 'node:fs'
import { parseArgs } from 'node:util'
import { NAMES, type Name } from './contenders/index.ts'
import { MEASURES } from './measures/index.ts'
import type { Measure, Settings } from './measures/measure.ts'

export const USAGE = `Usage: npm run bench -- [filter...] [options]

  filter           Runs the measures whose id matches this regular expression
  --only a,b       Runs these contenders: ${NAMES.join(', ')}
  --rounds n       Takes n samples of each
  --profile        Prints the functions with most self time (of edgemux, unless --only says otherwise)
  --write          Rewrites docs/reference/benchmarks.md and its chart from three default runs; with a filter, only those rows
  --resume folder  Goes on with a --write that stopped, from the rows that it saved there

Measures: ${MEASURES.map(({ id }) => id).join(' ')}`

export interface Options extends Settings {
  measures: Measure[]
  write: boolean
  resume: string | undefined
  help: boolean
}

export function readOptions(): Options {
  const flag = { type: 'boolean', default: false } as const
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      only: { type: 'string' },
      rounds: { type: 'string' },
      profile: flag,
      write: flag,
      resume: { type: 'string' },
      help: flag,
    },
  })
  const { only, profile, write, resume, help } = values
  const matches = (filter: string, { id }: Measure): boolean => new RegExp(filter).test(id)

  const idle = positionals.find((filter) => !MEASURES.some((measure) => matches(filter, measure)))
  if (idle !== undefined) throw new Error(`No measure matches "${idle}"`)
  const chosen = only?.split(',') ?? (profile ? ['edgemux'] : NAMES)
  const stranger = chosen.find((name) => !NAMES.includes(name as Name))
  if (stranger !== undefined) throw new Error(`There is no contender "${stranger}"`)
  if (values.rounds !== undefined && !/^[1-9]\d*$/.test(values.rounds))
    throw new Error('--rounds takes a whole number above 0')
  if (write && (only || profile || values.rounds))
    throw new Error('--write takes no option but --resume: the page describes default runs')
  if (resume !== undefined && !write) throw new Error('--resume goes with --write')
  if (resume !== undefined && !existsSync(resume)) throw new Error(`There is no folder "${resume}"`)

  return {
    measures: MEASURES.filter(
      (measure) => !positionals.length || positionals.some((filter) => matches(filter, measure)),
    ),
    contenders: NAMES.filter((name) => chosen.includes(name)),
    rounds: values.rounds === undefined ? undefined : Number(values.rounds),
    profile,
    write,
    resume,
    help,
  }
}
