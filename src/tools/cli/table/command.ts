import { Failure, UsageFailure } from '../failure.ts'
import { replaceFile } from '../replace-file.ts'
import { FILE_INTERVAL, runJob } from '../watch.ts'
import { AUTHOR, writeTable } from './emit.ts'
import { faultsOf } from './faults.ts'
import { SUFFIX, scan } from './scan.ts'

export interface TableOptions {
  out?: string
  extension?: string
  watch?: boolean
}

/** `edgemux table`. */
export async function table(folder: string, { out, extension = 'js', watch }: TableOptions): Promise<void> {
  if (!out) throw new UsageFailure('table needs --out, since its imports are relative to that file')
  if (out.endsWith(SUFFIX)) throw new UsageFailure(`--out cannot end in ${SUFFIX}, which marks a procedure`)
  if (extension !== 'js' && extension !== 'ts') throw new UsageFailure('--extension is js or ts')

  const read = (): string => {
    const files = scan(folder)
    const faults = faultsOf(folder, files)
    if (faults.length) throw new Failure([`${out} was not written:`, ...faults].join('\n  '))
    return writeTable(files, out, extension)
  }

  const write = (text: string): void => {
    replaceFile(out, text, AUTHOR)
    const count = text.match(/^import /gm)?.length
    console.log(`Wrote ${out} from ${count} file${count === 1 ? '' : 's'}`)
  }

  await runJob({ source: folder, interval: FILE_INTERVAL, read, write }, watch)
}
